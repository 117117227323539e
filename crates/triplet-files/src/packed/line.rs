//! The straight line from which a frame's values are measured.

use super::BLOCK_ROWS;

/// Slopes count in these many binary places.
pub(super) const PLACES: u32 = 5;
/// A stored slope is a mantissa of this many bits, under a shift of four.
const MANTISSA: u32 = 6;

/// It starts at `base` and rises by `slope` 32nds a row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    pub(super) base: u64,
    pub(super) slope: u64,
}

impl Line {
    #[inline(always)]
    pub(super) fn new(base: u64, code: u16) -> Self {
        Self { base, slope: u64::from(code & 63) << (code >> MANTISSA & 15) }
    }

    #[inline(always)]
    pub(super) fn at(self, index: usize) -> u64 {
        self.base + ((index as u64 * self.slope) >> PLACES)
    }

    /// The line under `values` that leaves them the fewest bits, its slope's code, and those bits.
    #[inline(always)]
    pub(super) fn fit(values: &[u64; BLOCK_ROWS]) -> (Self, u16, usize) {
        let under = |code: u16| {
            let line = Self::new(0, code);
            let gaps = values
                .iter()
                .enumerate()
                .map(|(index, &value)| value as i64 - line.at(index) as i64);
            let (low, high) =
                gaps.fold((i64::MAX, i64::MIN), |(l, h), gap| (l.min(gap), h.max(gap)));
            let width = (i64::BITS - (high - low).leading_zeros()) as usize;
            (Self { base: low as u64, ..line }, code, if low < 0 { usize::MAX } else { width })
        };
        let level = under(0);
        let rise = values[BLOCK_ROWS - 1].saturating_sub(values[0]);
        let steps = BLOCK_ROWS as u64 - 1;
        let slope = ((rise << PLACES) + steps / 2) / steps;
        let shift = (u64::BITS - slope.leading_zeros()).saturating_sub(MANTISSA);
        // A rise that is small beside the spread cannot save a bit.
        if shift > 15 || rise < (1 << level.2) / 8 || slope == 0 {
            return level;
        }
        let mantissa = ((slope + (1 << shift) / 2) >> shift).min(63);
        let sloped = under((shift << MANTISSA) as u16 | mantissa as u16);
        if sloped.2 < level.2 { sloped } else { level }
    }
}
