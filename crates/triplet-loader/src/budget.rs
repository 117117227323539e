//! How much memory a load may use, and for what.

use std::fs;
use std::num::NonZero;
use std::path::Path;

use triplet_files::SPOOL_BLOCK;

use crate::Options;

/// Taken as the size of a machine that does not tell its own.
const ASSUMED_MEMORY: u64 = 4 << 30;
/// What a finished run keeps in memory whatever the quota: the ends of its spools.
const RUN_OVERHEAD: usize = 4 * SPOOL_BLOCK;

/// The memory budget of a load that is given none: a quarter of the machine's memory, or of the
/// limit of the process's control group if that is less. Outside Linux it is 1 GiB.
pub fn default_memory() -> usize {
    let read = |path: &Path| fs::read_to_string(path).ok();
    usize::try_from(usable_memory(read) / 4).unwrap_or(usize::MAX / 4)
}

fn usable_memory(read: impl Fn(&Path) -> Option<String>) -> u64 {
    let machine = read(Path::new("/proc/meminfo")).and_then(|text| {
        let total = text.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
        total.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)
    });
    let mut usable = machine.unwrap_or(ASSUMED_MEMORY);
    for line in read(Path::new("/proc/self/cgroup")).unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        // A group is also bound by the limits of those above it.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = read(&Path::new(root).join(group).join(file));
            usable = usable.min(limit.and_then(|text| text.trim().parse().ok()).unwrap_or(usable));
        }
    }
    usable
}

/// The shares of a load's memory. What they leave over is for buffers and the allocator.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) memory: usize,
    pub(crate) threads: usize,
}

impl Budget {
    pub(crate) fn new(options: &Options) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        Self {
            memory: options.memory.unwrap_or_else(default_memory),
            threads: options.threads.unwrap_or_else(cores).max(1),
        }
    }

    /// Bytes that spools may keep in memory.
    pub(crate) fn scratch(self) -> usize {
        self.memory / 100 * 30
    }

    /// Bytes of input that a worker takes at a time. They stay in its core's cache.
    pub(crate) fn chunk(self) -> usize {
        (self.memory / 32 / self.threads).clamp(1 << 10, 512 << 10)
    }

    /// Bytes of history that a decompressor may keep. The least is what `zstd --long` and
    /// `zstd --ultra` need.
    pub(crate) fn window(self) -> usize {
        (self.memory / 2).max(128 << 20)
    }

    /// Bytes of text that a parser may need for one statement.
    pub(crate) fn statement(self) -> usize {
        self.memory / 4
    }

    /// Bytes of a key that the merge of this many runs keeps in memory for each.
    pub(crate) fn merge_key(self, runs: usize) -> usize {
        (self.memory / 4 / runs.max(1)).max(2 * SPOOL_BLOCK)
    }

    /// Bytes in which to remember the numbers of one input's anonymous blank nodes.
    pub(crate) fn blank_nodes(self) -> usize {
        self.memory / 100 * 8
    }

    /// Bytes in which a worker builds its next run, when it has already made `runs`.
    ///
    /// About `cached` bytes are quickest to work in, but many runs slow their merge, so later runs
    /// are larger. They pass the budget only once their number costs more memory than their size.
    pub(crate) fn run(self, cached: usize, runs: usize) -> usize {
        let share = self.memory / 100 * 55 / self.threads;
        let quickest = cached.saturating_mul(1 + runs / 16);
        share.min(quickest).max(runs.saturating_mul(RUN_OVERHEAD) / 4).max(1 << 10)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usable(files: &[(&str, &str)]) -> u64 {
        usable_memory(|path| {
            files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| (*text).into())
        })
    }

    #[test]
    fn the_tightest_limit_holds() {
        let machine = ("/proc/meminfo", "MemTotal:    1000 kB\nMemFree: 1 kB\n");
        assert_eq!(usable(&[]), ASSUMED_MEMORY);
        assert_eq!(usable(&[machine]), 1_024_000);
        let group = ("/proc/self/cgroup", "0::/a/b\n");
        let own = ("/sys/fs/cgroup/a/b/memory.max", "max\n");
        assert_eq!(usable(&[machine, group, own, ("/sys/fs/cgroup/a/memory.max", "700\n")]), 700);
        let group = ("/proc/self/cgroup", "5:cpu:/\n4:memory:/box\n");
        let limit = ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n");
        assert_eq!(usable(&[machine, group, limit]), 900);
    }
}
