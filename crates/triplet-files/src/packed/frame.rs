//! One column of one block.

use std::ops::Range;

use bytemuck::Pod;

use super::line::{Line, PLACES};
use super::{BLOCK_ROWS, PADDING, UNIT, simd};

/// [`BLOCK_ROWS`] packed values.
#[derive(Debug, Clone, Copy)]
pub struct Frame<'a> {
    line: Line,
    /// At most 48.
    width: usize,
    /// At least `width * UNIT + PADDING` bytes.
    bytes: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline(always)]
    pub(super) fn new(line: Line, width: usize, bytes: &'a [u8]) -> Option<Self> {
        (width <= 48 && bytes.len() >= width * UNIT + PADDING).then_some(Self {
            line,
            width,
            bytes,
        })
    }

    /// A bound that no value is below.
    #[inline]
    pub fn min(&self) -> u64 {
        self.line.base
    }

    /// A bound that no value exceeds. It equals [`min`](Self::min) if all values do.
    #[inline]
    pub fn ceiling(&self) -> u64 {
        self.line.at(BLOCK_ROWS - 1) + self.mask()
    }

    #[inline(always)]
    fn mask(&self) -> u64 {
        (1 << self.width) - 1
    }

    /// The value at `index`, taken modulo [`BLOCK_ROWS`].
    #[inline(always)]
    pub fn get(&self, index: usize) -> u64 {
        let bit = index % BLOCK_ROWS * self.width;
        // SAFETY: `bit / 8` is at most `width * UNIT`, and `new` saw `PADDING` bytes beyond that.
        let word = unsafe { self.bytes.as_ptr().add(bit / 8).cast::<u64>().read_unaligned() };
        self.line.at(index % BLOCK_ROWS) + (u64::from_le(word) >> (bit % 8) & self.mask())
    }

    /// The first index in `range`, whose values ascend, with a value of at least `key`.
    #[inline]
    pub fn lower_bound(&self, range: Range<usize>, key: u64) -> usize {
        let mut first = range.start;
        let mut len = range.len();
        if len == 0 {
            return first;
        }
        while len > 1 {
            let half = len / 2;
            first =
                std::hint::select_unpredictable(self.get(first + half) < key, first + half, first);
            len -= half;
        }
        first + usize::from(self.get(first) < key)
    }

    /// Appends the values in `range` to `out`, whose elements are 64-bit integers or wrap one.
    #[inline]
    pub fn unpack<T: Pod>(&self, range: Range<usize>, out: &mut Vec<T>) {
        const { assert!(size_of::<T>() == 8) };
        let mut first = range.start;
        let end = range.end.min(BLOCK_ROWS);
        if end >= first + 12 {
            let aligned = first.next_multiple_of(8);
            out.reserve(end - first + 8);
            out.extend((first..aligned).map(|index| bytemuck::cast::<u64, T>(self.get(index))));
            first = aligned;
            // SAFETY: eight values take `width` bytes, so the groups lie in the frame's
            // `width * UNIT` bytes, which `new` saw followed by `PADDING` more. The groups hold
            // fewer than `end - first + 8` values, for which `out` has room. Those up to `end`
            // are written before the length covers them, and any bits are a valid `Pod`.
            unsafe {
                let from = self.bytes.as_ptr().add(first / 8 * self.width);
                let to = out.as_mut_ptr().add(out.len()).cast();
                let Line { base, slope } = self.line;
                let line = [(base << PLACES) + first as u64 * slope, slope];
                if simd::unpack(from, self.width, line, (end - first).div_ceil(8), to) {
                    out.set_len(out.len() + end - first);
                    return;
                }
            }
        }
        out.extend((first..end).map(|index| bytemuck::cast::<u64, T>(self.get(index))));
    }
}
