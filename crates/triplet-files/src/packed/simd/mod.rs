//! SIMD kernels for bit unpacking, with a file for each architecture.
//!
//! Eight values of `width` bits fill `width` whole bytes. A kernel shuffles the eight bytes under
//! each value into a lane, shifts the value down, masks it and adds the line. This is the shuffle,
//! shift and mask of Willhalm et al., "SIMD-Scan" (VLDB 2009), with 64-bit lanes.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod aarch64;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86_64;

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use aarch64::available;
#[cfg(target_arch = "x86_64")]
use x86_64::available;

/// Takes the arguments of [`unpack`], under the same contract.
type Kernel = unsafe fn(*const u8, usize, [u64; 2], usize, *mut u64);

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
fn available() -> [Option<Kernel>; 0] {
    []
}

/// Unpacks `groups` groups of eight values, or returns `false` if the processor has no kernel.
/// `line` is the height at the first value and the slope, both in 32nds.
///
/// # Safety
///
/// `width` is at most 48, `groups * width + 64` bytes are readable at `from`, and `groups * 8`
/// values are writable at `to`, which need not be aligned.
#[inline]
pub(super) unsafe fn unpack(
    from: *const u8,
    width: usize,
    line: [u64; 2],
    groups: usize,
    to: *mut u64,
) -> bool {
    let Some(kernel) = available().into_iter().find_map(|kernel| kernel) else { return false };
    // SAFETY: the processor has the kernel's instructions; the rest is the caller's promise.
    unsafe { kernel(from, width, line, groups, to) };
    true
}
