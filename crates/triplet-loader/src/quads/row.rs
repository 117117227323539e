//! Normalized keys: quads packed into integers that sort in a bucket's order (Graefe,
//! "Implementing Sorting in Database Systems", 2006).

use bytemuck::Pod;
use triplet_index::Bucket;

use crate::terms::DictionarySummary;

/// Where a bucket's columns lie in a packed row, the leading one in the highest bits.
#[derive(Debug, Clone, Copy)]
pub(super) struct RowLayout {
    pub(super) widths: [u32; 4],
    shifts: [u32; 4],
    masks: [u64; 4],
}

impl RowLayout {
    pub(super) fn new(bucket: Bucket, summary: &DictionarySummary) -> Self {
        let DictionarySummary { terms, predicates, graphs } = summary;
        let last = |ordinals: usize| ordinals.saturating_sub(1) as u64;
        let largest = [*terms, last(predicates.len()), *terms, last(graphs.len())];
        let widths = bucket.roles().map(|role| u64::BITS - largest[role as usize].leading_zeros());
        Self {
            widths,
            // A column without bits is always zero. Its shift could be the row's whole width.
            shifts: std::array::from_fn(|at| match widths[at] {
                0 => 0,
                _ => widths[at + 1..].iter().sum(),
            }),
            masks: widths.map(|width| (1 << width) - 1),
        }
    }

    pub(super) fn bits(&self) -> u32 {
        self.widths.iter().sum()
    }
}

/// A packed quad.
pub(super) trait PackedRow: Pod + Ord + Send {
    fn pack(columns: [u64; 4], layout: &RowLayout) -> Self;

    fn column(self, position: usize, layout: &RowLayout) -> u64;

    #[inline(always)]
    fn unpack(self, layout: &RowLayout) -> [u64; 4] {
        std::array::from_fn(|position| self.column(position, layout))
    }
}

impl PackedRow for u64 {
    #[inline(always)]
    fn pack(columns: [u64; 4], layout: &RowLayout) -> Self {
        (0..4).fold(0, |row, at| row | columns[at] << layout.shifts[at])
    }

    #[inline(always)]
    fn column(self, position: usize, layout: &RowLayout) -> u64 {
        self >> layout.shifts[position] & layout.masks[position]
    }
}

impl PackedRow for u128 {
    #[inline(always)]
    fn pack(columns: [u64; 4], layout: &RowLayout) -> Self {
        (0..4).fold(0, |row, at| row | Self::from(columns[at]) << layout.shifts[at])
    }

    #[inline(always)]
    fn column(self, position: usize, layout: &RowLayout) -> u64 {
        (self >> layout.shifts[position]) as u64 & layout.masks[position]
    }
}

impl PackedRow for [u64; 4] {
    fn pack(columns: [u64; 4], _: &RowLayout) -> Self {
        columns
    }

    fn column(self, position: usize, _: &RowLayout) -> u64 {
        self[position]
    }
}
