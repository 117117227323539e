//! One pass over SOP and OSP that writes the statistics file.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use triplet_dictionary::Id;
use triplet_files::{GenerationWriter, PackedWriter, Result, Scratch, Spool};
use triplet_index::{Bucket, Index, Role, Snapshot};

use crate::sets::Sets;
use crate::tally::{Profile, Tally};
use crate::{FEW_ROWS, FILE, FREQUENT, Totals};

/// Atoms or rows unpacked at a time.
const BATCH: u64 = 4096;
/// Atoms differ widely in how many rows they lead, so each thread takes many small ranges.
const PARTS_PER_THREAD: u64 = 32;

/// Adds the statistics of `snapshot` to the generation whose files it maps, using the current
/// rayon pool. Memory grows with the number of predicates, and not with that of rows.
pub fn gather(generation: &GenerationWriter, snapshot: &Snapshot, scratch: &Scratch) -> Result<()> {
    let index = snapshot.index();
    let rows = |id| index.rows(Bucket::Pso, id).map(|rows| rows.end - rows.start);
    let triples = index.predicates().ids()?.into_iter().map(rows).collect::<Result<Vec<_>>>()?;
    let ranks = ranks(&triples);
    let (tally, parts) = count(index, &ranks, scratch)?;

    let mut file = generation.create(FILE)?;
    file.write_record(&Totals {
        quads: snapshot.quads(),
        terms: snapshot.dictionary().len(),
        subjects: tally.atoms[0],
        predicates: triples.len() as u64,
        objects: tally.atoms[1],
        named_graphs: index.graphs().len().saturating_sub(1),
    })?;

    let mut predicates = PackedWriter::new(4, scratch);
    let [subjects, objects] = &tally.distinct;
    for (at, &rank) in ranks.iter().enumerate() {
        predicates.push(&[triples[at], subjects[at], objects[at], rank.into()])?;
    }
    predicates.finish(&mut file)?;

    let mut popular = PackedWriter::new(3, scratch);
    for mut part in parts.into_iter().map(Spool::into_reader) {
        while !part.is_done() {
            let mut row = [[0; 8]; 3];
            part.read(row.as_flattened_mut())?;
            popular.push(&row.map(u64::from_le_bytes))?;
        }
    }
    popular.finish(&mut file)?;

    let mut joins = PackedWriter::new(3, scratch);
    for (key, size) in tally.joins() {
        joins.push(&[key, size & u64::from(u32::MAX), size >> 32])?;
    }
    joins.finish(&mut file)?;
    Sets::write(&tally.sets.commonest(), &mut file, scratch)?;
    generation.add(file)
}

/// Each predicate's place by falling frequency, or [`FREQUENT`] if it is no earlier than that.
fn ranks(triples: &[u64]) -> Vec<u16> {
    let mut order: Vec<usize> = (0..triples.len()).collect();
    order.sort_by_key(|&ordinal| Reverse(triples[ordinal]));
    let mut ranks = vec![FREQUENT as u16; triples.len()];
    for (rank, ordinal) in order.into_iter().take(FREQUENT).enumerate() {
        ranks[ordinal] = rank as u16;
    }
    ranks
}

/// The tally of all atoms, and the rows of the table of popular objects in consecutive parts.
fn count(index: &Index, ranks: &[u16], scratch: &Scratch) -> Result<(Tally, Vec<Spool>)> {
    let (atoms, threads) = (index.end().0, rayon::current_num_threads() as u64);
    let step = atoms.div_ceil(threads * PARTS_PER_THREAD).max(BATCH);
    let next = AtomicU64::new(0);
    let work = |_| {
        let (mut tally, mut parts) = (Tally::new(ranks.len()), Vec::new());
        let mut profiles = std::array::from_fn(|_| Profile::new(ranks.len()));
        loop {
            let start = next.fetch_add(step, Relaxed);
            if start >= atoms {
                return Ok((tally, parts));
            }
            let (range, mut popular) = (start..atoms.min(start + step), scratch.spool());
            count_range(index, range, ranks, &mut profiles, &mut tally, &mut popular)?;
            parts.push((start, popular));
        }
    };
    let workers = (0..threads.min(atoms.div_ceil(step))).into_par_iter();
    let (mut total, mut parts) = (Tally::new(ranks.len()), Vec::new());
    for (tally, own) in workers.map(work).collect::<Result<Vec<_>>>()? {
        total.absorb(tally);
        parts.extend(own);
    }
    parts.sort_by_key(|(start, _)| *start);
    Ok((total, parts.into_iter().map(|(_, part)| part).collect()))
}

fn count_range(
    index: &Index,
    atoms: Range<u64>,
    ranks: &[u16],
    profiles: &mut [Profile; 2],
    tally: &mut Tally,
    popular: &mut Spool,
) -> Result<()> {
    let (mut sop, mut osp) = (Walk::new(index, Bucket::Sop), Walk::new(index, Bucket::Osp));
    for start in atoms.clone().step_by(BATCH as usize) {
        let batch = start..atoms.end.min(start + BATCH);
        sop.begin(batch.clone())?;
        osp.begin(batch.clone())?;
        for (place, atom) in batch.enumerate() {
            sop.profile(place, &mut profiles[0])?;
            if osp.profile(place, &mut profiles[1])? > FEW_ROWS {
                for (ordinal, count) in profiles[1].sorted() {
                    popular.write([atom, ordinal, count].map(u64::to_le_bytes).as_flattened())?;
                }
            }
            tally.add_atom(profiles, ranks);
        }
    }
    Ok(())
}

/// Reads the predicate column of a bucket for ascending atoms.
struct Walk<'a> {
    index: &'a Index,
    bucket: Bucket,
    /// Of each atom in the batch, and of the one after.
    first_rows: Vec<u64>,
    /// The rows whose predicates are in `ordinals`.
    window: Range<u64>,
    ordinals: Vec<u64>,
}

impl<'a> Walk<'a> {
    fn new(index: &'a Index, bucket: Bucket) -> Self {
        Self { index, bucket, first_rows: Vec::new(), window: 0..0, ordinals: Vec::new() }
    }

    fn begin(&mut self, atoms: Range<u64>) -> Result<()> {
        self.first_rows.clear();
        self.index.first_rows(self.bucket, Id(atoms.start)..Id(atoms.end + 1), &mut self.first_rows)
    }

    /// Adds the rows of the atom at `place` in the batch, and tells how many they are.
    #[inline(always)]
    fn profile(&mut self, place: usize, profile: &mut Profile) -> Result<u64> {
        let (first, end) = (self.first_rows[place], self.first_rows[place + 1]);
        let mut row = first;
        while row < end {
            if row >= self.window.end {
                self.window = row..self.index.quads().min(row + BATCH);
                self.ordinals.clear();
                let rows = self.window.clone();
                self.index.read(self.bucket, Role::Predicate, rows, &mut self.ordinals)?;
            }
            let (start, stop) = (self.window.start, end.min(self.window.end));
            profile.add(&self.ordinals[(row - start) as usize..(stop - start) as usize]);
            row = stop;
        }
        Ok(end - first)
    }
}
