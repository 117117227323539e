//! The kernel for NEON, whose vectors hold two values.

use std::arch::aarch64::*;
use std::arch::is_aarch64_feature_detected;

use super::Kernel;
use crate::packed::line::PLACES;

/// The kernels that this processor can run. Where the target includes NEON, as those of Linux,
/// macOS and Windows do, this is a constant.
#[inline]
pub(super) fn available() -> [Option<Kernel>; 1] {
    [is_aarch64_feature_detected!("neon").then_some(neon)]
}

/// Added to a byte offset repeated eight times, selects the eight bytes from that offset.
const BYTE_STEPS: u64 = 0x0706_0504_0302_0100;
const REPEAT: u64 = 0x0101_0101_0101_0101;

/// Where two neighbouring values lie in every group.
struct Pair {
    /// The byte of the group in which the first starts.
    offset: usize,
    /// For `TBL`: the eight bytes under each, among the 16 from `offset`. The second value starts
    /// at most six bytes after the first.
    shuffle: uint8x16_t,
    /// Negative, since NEON shifts by a vector only to the left.
    shifts: int64x2_t,
}

impl Pair {
    #[inline]
    #[target_feature(enable = "neon")]
    fn new(first: usize, width: usize) -> Self {
        let low = first * width;
        let high = low + width;
        let distance = (high / 8 - low / 8) as u64;
        Self {
            offset: low / 8,
            shuffle: vreinterpretq_u8_u64(lanes(BYTE_STEPS, BYTE_STEPS + distance * REPEAT)),
            shifts: vnegq_s64(vreinterpretq_s64_u64(lanes(low as u64 % 8, high as u64 % 8))),
        }
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn lanes(low: u64, high: u64) -> uint64x2_t {
    vcombine_u64(vcreate_u64(low), vcreate_u64(high))
}

/// Each pair of a group is loaded on its own, as `TBL` is quickest over a single register.
///
/// # Safety
///
/// As for [`unpack`](super::unpack), on a processor with NEON.
#[target_feature(enable = "neon")]
unsafe fn neon(from: *const u8, width: usize, line: [u64; 2], groups: usize, to: *mut u64) {
    let pairs =
        [Pair::new(0, width), Pair::new(2, width), Pair::new(4, width), Pair::new(6, width)];
    let mask = vdupq_n_u64((1 << width) - 1);
    let [start, slope] = line;
    // A line for each pair, so that no pair waits for the addition of the one before.
    let line_at = |first: u64| lanes(start + first * slope, start + (first + 1) * slope);
    let mut lines = [line_at(0), line_at(2), line_at(4), line_at(6)];
    let step = vdupq_n_u64(8 * slope);
    for group in 0..groups {
        for (index, (pair, line)) in pairs.iter().zip(&mut lines).enumerate() {
            // SAFETY: reads 16 bytes from at most 36 bytes into a group, which the contract of
            // `unpack` allows.
            let bytes = unsafe { vld1q_u8(from.add(group * width + pair.offset)) };
            let words = vreinterpretq_u64_u8(vqtbl1q_u8(bytes, pair.shuffle));
            let heights = vandq_u64(vshlq_u64(words, pair.shifts), mask);
            let values = vsraq_n_u64::<{ PLACES as i32 }>(heights, *line);
            *line = vaddq_u64(*line, step);
            // SAFETY: writes two of the group's eight values, which the contract of `unpack`
            // allows. They are stored as bytes, so `to` need not be aligned.
            unsafe { vst1q_u8(to.add(group * 8 + index * 2).cast(), vreinterpretq_u8_u64(values)) };
        }
    }
}
