//! The kernels against scalar reads. `.ci/arm` runs these for AArch64.

use super::available;
use crate::packed::line::{Line, PLACES};
use crate::packed::{BLOCK_ROWS, Frame, MAX_PACKED, PADDING, UNIT};

const GROUPS: usize = BLOCK_ROWS / 8;
const UNTOUCHED: u8 = 0xa5;

/// As few as a frame of this width may have.
fn random_bytes(rng: &mut fastrand::Rng, width: usize) -> Vec<u8> {
    (0..width * UNIT + PADDING).map(|_| rng.u8(..)).collect()
}

fn scalar(frame: &Frame<'_>) -> [u64; BLOCK_ROWS] {
    std::array::from_fn(|index| frame.get(index))
}

/// Otherwise the tests below would pass without running one.
#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn arm_has_a_kernel() {
    assert!(available().iter().all(Option::is_some));
}

/// Each kernel, and not only the fastest, on every run of groups and at every alignment of `to`.
#[test]
fn every_kernel_agrees_with_scalar_reads_and_writes_only_its_groups() {
    let mut rng = fastrand::Rng::with_seed(2);
    for width in 0..=48 {
        let random = random_bytes(&mut rng, width);
        let ones = vec![0xff; random.len()];
        let cases = [
            (Line::new(0, 0), &random),
            (Line::new(rng.u64(..MAX_PACKED), rng.u16(..1024)), &random),
            (Line::new(MAX_PACKED, 1023), &ones),
        ];
        for (line, bytes) in cases {
            let expected = scalar(&Frame::new(line, width, bytes).unwrap());
            for first in 0..=GROUPS {
                for end in first..=GROUPS {
                    let start = (line.base << PLACES) + 8 * first as u64 * line.slope;
                    let from = &bytes[first * width..];
                    let values = bytemuck::cast_slice(&expected[first * 8..end * 8]);
                    check(from, width, [start, line.slope], values, rng.usize(..16));
                }
            }
        }
    }
}

/// Has each kernel write `values`, `skew` bytes into a buffer.
fn check(from: &[u8], width: usize, line: [u64; 2], values: &[u8], skew: usize) {
    let groups = values.len() / 64;
    assert!(width <= 48 && from.len() >= groups * width + 64);
    let expected = [&vec![UNTOUCHED; skew], values, &[UNTOUCHED; 64]].concat();
    for (number, kernel) in available().into_iter().enumerate() {
        let Some(kernel) = kernel else { continue };
        let mut out = vec![UNTOUCHED; expected.len()];
        // SAFETY: the kernel is available, the assertion above covers `width` and `from`, and
        // `out` has room for the groups after `skew`.
        unsafe { kernel(from.as_ptr(), width, line, groups, out[skew..].as_mut_ptr().cast()) };
        assert_eq!(out, expected, "kernel {number}, width {width}, {groups} groups, {line:?}");
    }
}

#[test]
fn a_frame_unpacks_as_it_reads_at_every_width_offset_and_length() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut out = Vec::new();
    for width in 0..=48 {
        let bytes = random_bytes(&mut rng, width);
        let line = Line::new(rng.u64(..MAX_PACKED), rng.u16(..1024));
        let frame = Frame::new(line, width, &bytes).unwrap();
        let expected = scalar(&frame);
        for first in 0..=BLOCK_ROWS {
            for end in first..=BLOCK_ROWS {
                out.clear();
                out.push(u64::MAX);
                frame.unpack(first..end, &mut out);
                assert_eq!(out[0], u64::MAX);
                assert_eq!(out[1..], expected[first..end], "width {width}, {first}..{end}");
            }
        }
    }
}
