//! What only the operating system knows or can do. Where it cannot, the results say so.

use std::fs;
use std::io;
use std::path::Path;

use crate::results::Hardware;

pub(super) const CAN_DROP_PAGES: bool = cfg!(target_os = "linux");

/// The value on a `name: value` line of one of Linux's files.
fn field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let (_, value) = text.lines().find(|line| line.starts_with(name))?.split_once(':')?;
    Some(value.trim().to_owned())
}

fn bytes(file: &str, name: &str) -> Option<u64> {
    Some(field(file, name)?.strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

pub(super) fn hardware() -> Hardware {
    Hardware {
        processor: field("/proc/cpuinfo", "model name"),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_bytes: bytes("/proc/meminfo", "MemTotal"),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
    }
}

/// How far the process's resident memory rises. It holds the resident bytes at its start.
pub(super) struct MemoryWatch(u64);

impl MemoryWatch {
    pub(super) fn start() -> Option<Self> {
        // Else a run would reuse, unseen, what the allocator kept from the last.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: It releases only free memory, and any thread may call it at any time.
        unsafe {
            libc::malloc_trim(0);
        }
        // This sets the high-water mark back to the present size.
        fs::write("/proc/self/clear_refs", "5").ok()?;
        bytes("/proc/self/status", "VmRSS").map(Self)
    }

    pub(super) fn growth(self) -> Option<u64> {
        Some(bytes("/proc/self/status", "VmHWM")?.saturating_sub(self.0))
    }
}

/// Drops the files under a folder from the page cache.
#[cfg(target_os = "linux")]
pub(super) fn drop_pages(path: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| drop_pages(&entry?.path()));
    }
    let file = fs::File::open(path)?;
    // SAFETY: The descriptor is open, and the call touches none of the process's memory.
    match unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) } {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code)),
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn drop_pages(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Whether the path is on a file system whose pages are its only copy.
pub(super) fn is_in_memory(path: &Path) -> bool {
    let (Ok(path), Ok(mounts)) = (path.canonicalize(), fs::read_to_string("/proc/mounts")) else {
        return false;
    };
    let mounts = mounts.lines().filter_map(|line| {
        let mut words = line.split(' ').skip(1);
        words.next().zip(words.next())
    });
    let holder = mounts.filter(|(at, _)| path.starts_with(at)).max_by_key(|(at, _)| at.len());
    holder.is_some_and(|(_, kind)| kind == "tmpfs" || kind == "ramfs")
}
