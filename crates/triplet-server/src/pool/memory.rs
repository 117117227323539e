//! How much memory the process has taken, and may take. Only Linux tells.

use std::sync::LazyLock;

/// About what an idle server has reserved.
const IDLE_BYTES: usize = 256 << 20;
/// A download has a stack, chunks and batches, and the text that each core has encoded for it.
const DOWNLOAD_BYTES: usize = 16 << 20;
const CORE_BYTES: usize = 8 << 20;

/// How many downloads fit within `ulimit -d`. An allocation past that would end the process.
pub(super) static AFFORDABLE_DOWNLOADS: LazyLock<usize> = LazyLock::new(|| {
    let limit = figure("/proc/self/limits", "Max data size").unwrap_or(usize::MAX);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    limit.saturating_sub(IDLE_BYTES) / (DOWNLOAD_BYTES + cores * CORE_BYTES)
});

/// Whether the process holds over half of the machine's memory, besides mapped files.
pub(super) fn is_half_taken() -> bool {
    let kibibytes = figure("/proc/self/status", "RssAnon:");
    kibibytes.is_some_and(|it| it > triplet::default_memory() / 1024 * 2)
}

fn figure(path: &str, label: &str) -> Option<usize> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
