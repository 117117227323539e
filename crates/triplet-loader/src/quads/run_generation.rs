//! Run generation for the external sort: each bufferful of quads gives one run for each bucket.
//!
//! Only SOP needs a full sort. The rows of any other bucket follow from it by a stable radix sort
//! on the few leading columns that break its order: P for PSO, O for OSP, G and P for GPSO.

use triplet_dictionary::Id;
use triplet_files::{Result, Spool};
use triplet_index::Bucket;

use super::row::{PackedRow, RowLayout};
use crate::context::LoadContext;
use crate::terms::DictionarySummary;

/// Buffers larger than this miss the cache more than they save the merge.
const CACHED_BUFFERS: usize = 12 << 20;
/// The widest digit of the radix sort.
const DIGIT_BITS: u32 = 12;

/// Makes the runs of one worker.
pub(super) struct RunGenerator<'a, R> {
    context: &'a LoadContext<'a>,
    summary: &'a DictionarySummary,
    layout: RowLayout,
    limit: usize,
    /// In the layout of SOP.
    rows: Vec<R>,
    reordered: Vec<R>,
    spare: Vec<R>,
    runs: Vec<(Bucket, Vec<Spool>)>,
}

impl<'a, R: PackedRow> RunGenerator<'a, R> {
    pub(super) fn new(
        context: &'a LoadContext<'a>,
        summary: &'a DictionarySummary,
        buckets: &[Bucket],
    ) -> Self {
        Self {
            context,
            summary,
            layout: RowLayout::new(Bucket::Sop, summary),
            limit: Self::limit(context, 0),
            rows: Vec::new(),
            reordered: Vec::new(),
            spare: Vec::new(),
            runs: buckets.iter().map(|&bucket| (bucket, Vec::new())).collect(),
        }
    }

    fn limit(context: &LoadContext<'_>, runs: usize) -> usize {
        context.budget.run(CACHED_BUFFERS, runs) / (3 * size_of::<R>())
    }

    /// Adds a quad of ids in the new dictionary.
    #[inline]
    pub(super) fn push(&mut self, [s, p, o, g]: [u64; 4]) -> Result<()> {
        let ordinal = |ids: &[Id], id| ids.partition_point(|other| other.0 < id) as u64;
        let p = ordinal(&self.summary.predicates, p);
        let g = ordinal(&self.summary.graphs, g);
        self.rows.push(R::pack([s, o, p, g], &self.layout));
        if self.rows.len() >= self.limit { self.end_run() } else { Ok(()) }
    }

    /// The runs of each bucket. No run holds a row twice.
    pub(super) fn finish(mut self) -> Result<Vec<(Bucket, Vec<Spool>)>> {
        if !self.rows.is_empty() {
            self.end_run()?;
        }
        Ok(self.runs)
    }

    #[inline(never)]
    fn end_run(&mut self) -> Result<()> {
        let taken = self.rows.len() as u64;
        self.rows.sort_unstable();
        self.rows.dedup();
        for (bucket, runs) in &mut self.runs {
            let from = self.layout;
            let to = RowLayout::new(*bucket, self.summary);
            let places = bucket.roles().map(|role| Bucket::Sop.position(role));
            let repack = |row: &R| R::pack(places.map(|place| row.column(place, &from)), &to);
            self.reordered.clear();
            self.reordered.extend(self.rows.iter().map(repack));
            let unsorted = (0..4).take_while(|&position| !places[position..].is_sorted()).count();
            for position in (0..unsorted).rev() {
                sort_by_column(&mut self.reordered, &mut self.spare, position, &to);
            }
            let mut run = self.context.scratch.spool();
            run.write(bytemuck::cast_slice(&self.reordered))?;
            runs.push(run);
        }
        self.rows.clear();
        self.limit = Self::limit(self.context, self.runs.iter().map(|(_, runs)| runs.len()).sum());
        self.context.progress.advance(taken)?;
        Ok(())
    }
}

/// An LSD radix sort, which is stable: a counting sort on each digit, from the least significant.
fn sort_by_column<R: PackedRow>(
    rows: &mut Vec<R>,
    spare: &mut Vec<R>,
    position: usize,
    layout: &RowLayout,
) {
    let width = layout.widths[position];
    let passes = width.div_ceil(DIGIT_BITS);
    spare.resize(rows.len(), R::zeroed());
    for pass in 0..passes {
        let bits = width.div_ceil(passes);
        let shift = pass * bits;
        let mask = (1 << bits) - 1;
        let digit = |row: R| (row.column(position, layout) >> shift) as usize & mask;
        let mut next = vec![0_usize; mask + 1];
        rows.iter().for_each(|&row| next[digit(row)] += 1);
        let mut total = 0;
        for count in &mut next {
            total += std::mem::replace(count, total);
        }
        for &row in rows.iter() {
            let place = &mut next[digit(row)];
            spare[*place] = row;
            *place += 1;
        }
        std::mem::swap(rows, spare);
    }
}
