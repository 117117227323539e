//! The kernels for AVX-512 and AVX2, either of which an x86-64 processor may lack.

use std::arch::x86_64::*;

use super::Kernel;
use crate::packed::line::PLACES;

/// The kernels that this processor can run, fastest first.
#[inline]
pub(super) fn available() -> [Option<Kernel>; 2] {
    [
        is_x86_feature_detected!("avx512vbmi").then_some(avx512),
        is_x86_feature_detected!("avx2").then_some(avx2),
    ]
}

/// Added to a byte offset repeated eight times, selects the eight bytes from that offset.
const BYTE_STEPS: i64 = 0x0706_0504_0302_0100;
const REPEAT: i64 = 0x0101_0101_0101_0101;

/// One byte permutation gathers a whole group.
///
/// # Safety
///
/// As for [`unpack`](super::unpack), on a processor with AVX-512 VBMI.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
unsafe fn avx512(from: *const u8, width: usize, line: [u64; 2], groups: usize, to: *mut u64) {
    let lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    let bits = _mm512_mul_epu32(lanes, _mm512_set1_epi64(width as i64));
    let first_byte_of_lane = _mm512_set4_epi64(8 * REPEAT, 0, 8 * REPEAT, 0);
    let offsets = _mm512_shuffle_epi8(_mm512_srli_epi64::<3>(bits), first_byte_of_lane);
    let gather = _mm512_add_epi8(offsets, _mm512_set1_epi64(BYTE_STEPS));
    let shifts = _mm512_and_si512(bits, _mm512_set1_epi64(7));
    let mask = _mm512_set1_epi64((1 << width) - 1);
    let [start, slope] = line.map(|it| _mm512_set1_epi64(it as i64));
    let mut line = _mm512_add_epi64(start, _mm512_mul_epu32(lanes, slope));
    let step = _mm512_slli_epi64::<3>(slope);
    for group in 0..groups {
        // SAFETY: reads 64 bytes from the start of a group and writes its eight values,
        // both of which the contract of `unpack` allows.
        unsafe {
            let bytes = _mm512_loadu_si512(from.add(group * width).cast());
            let values = _mm512_srlv_epi64(_mm512_permutexvar_epi8(gather, bytes), shifts);
            let values =
                _mm512_add_epi64(_mm512_and_si512(values, mask), _mm512_srli_epi64::<PLACES>(line));
            line = _mm512_add_epi64(line, step);
            _mm512_storeu_si512(to.add(group * 8).cast(), values);
        }
    }
}

/// AVX2 shuffles within 16-byte halves, so each half is loaded at its own pair of values.
///
/// # Safety
///
/// As for [`unpack`](super::unpack), on a processor with AVX2.
#[target_feature(enable = "avx2")]
unsafe fn avx2(from: *const u8, width: usize, line: [u64; 2], groups: usize, to: *mut u64) {
    let byte = |value: usize| value * width / 8;
    let lanes = |first: usize, of: &dyn Fn(usize) -> i64| {
        _mm256_setr_epi64x(of(first), of(first + 1), of(first + 2), of(first + 3))
    };
    let gather = |value: usize| (byte(value) - byte(value & !1)) as i64 * REPEAT + BYTE_STEPS;
    let shift = |value: usize| (value * width % 8) as i64;
    let quads = [0, 4].map(|first| (first, lanes(first, &gather), lanes(first, &shift)));
    let mask = _mm256_set1_epi64x((1 << width) - 1);
    let [start, slope] = line.map(|it| it as i64);
    let mut line = lanes(0, &|value| start + value as i64 * slope);
    let step = _mm256_set1_epi64x(4 * slope);
    for group in 0..groups {
        for (first, gather, shifts) in quads {
            // SAFETY: reads 16 bytes from at most 36 bytes into a group and writes four of
            // its eight values, both of which the contract of `unpack` allows.
            unsafe {
                let start = from.add(group * width);
                let low = start.add(byte(first));
                let high = start.add(byte(first + 2));
                let bytes = _mm256_loadu2_m128i(high.cast(), low.cast());
                let values = _mm256_srlv_epi64(_mm256_shuffle_epi8(bytes, gather), shifts);
                let values = _mm256_add_epi64(
                    _mm256_and_si256(values, mask),
                    _mm256_srli_epi64::<{ PLACES as i32 }>(line),
                );
                line = _mm256_add_epi64(line, step);
                _mm256_storeu_si256(to.add(group * 8 + first).cast(), values);
            }
        }
    }
}
