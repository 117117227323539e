//! Characteristic sets: how many subjects have just these predicates, and how many triples with each.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::{FileWriter, MappedFile, PackedTable, PackedWriter, Result, Scratch};

use crate::Statistics;
use crate::drift::has_drifted;
use crate::memo::Memo;
use crate::set_tally::Set;

/// The size of a star of patterns on one subject, with no constant but their predicates.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct StarSize {
    /// The subjects that have all the predicates.
    pub subjects: f64,
    /// The rows of the join.
    pub rows: f64,
}

#[derive(Debug)]
pub(crate) struct Sets {
    /// For each set, the subjects in it and all before it.
    subjects: PackedTable,
    /// Predicate ordinal, set and triples.
    members: PackedTable,
    holders: Memo<Id, Arc<Holders>>,
}

/// Where one predicate occurs.
#[derive(Debug, Default)]
struct Holders {
    /// Ascending sets, each with its subjects and their mean triples with the predicate.
    sets: Vec<(u64, f64, f64)>,
    /// Its subjects and triples that are in no kept set.
    rest: StarSize,
}

impl Sets {
    pub(crate) fn write(sets: &[Set], file: &mut FileWriter, scratch: &Scratch) -> Result<()> {
        let (mut subjects, mut sum, mut rows) = (PackedWriter::new(1, scratch), 0, Vec::new());
        subjects.push(&[0])?;
        for (number, set) in (0..).zip(sets) {
            sum += set.subjects;
            subjects.push(&[sum])?;
            rows.extend(set.members.iter().map(|&(ordinal, triples)| [ordinal, number, triples]));
        }
        subjects.finish(file)?;
        rows.sort_unstable();
        let mut members = PackedWriter::new(3, scratch);
        rows.iter().try_for_each(|row| members.push(row))?;
        members.finish(file)
    }

    pub(crate) fn open(file: &mut MappedFile) -> Result<Self> {
        let (subjects, members) = (PackedTable::open(file)?, PackedTable::open(file)?);
        Ok(Self { subjects, members, holders: Memo::default() })
    }
}

impl Statistics {
    /// The size of the star with these predicates, which may repeat. Among the subjects whose
    /// sets were too rare to keep, predicates are taken to be independent.
    pub fn star_size(&self, predicates: &[Id]) -> Result<StarSize> {
        if self.is_stale()
            && let Some(size) = self.drifted_star_size(predicates)?
        {
            return Ok(size);
        }
        let mut predicates = predicates.to_vec();
        predicates.sort_unstable();
        let mut legs = Vec::new();
        for same in predicates.chunk_by(|a, b| a == b) {
            let holders = self.sets.holders.get(same[0], || self.holders(same[0]).map(Arc::new))?;
            legs.push((holders, same.len() as i32));
        }
        legs.sort_by_key(|(holders, _)| holders.sets.len());

        let kept = self.sets.subjects.get(0, self.sets.subjects.rows().saturating_sub(1))?;
        let rest = self.totals.subjects.saturating_sub(kept) as f64;
        let mut size = StarSize { subjects: rest, rows: rest };
        for (holders, times) in &legs {
            let share = (holders.rest.subjects / rest.max(1.0)).min(1.0);
            size.subjects *= share;
            size.rows *= share * power(holders.rest.rows / holders.rest.subjects.max(1.0), *times);
            size.rows = size.rows.min(f64::MAX);
        }
        for &(set, subjects, _) in legs.first().map_or(&[][..], |(holders, _)| &holders.sets) {
            let rows = legs.iter().try_fold(subjects, |rows, (holders, times)| {
                let place = holders.sets.binary_search_by_key(&set, |it| it.0).ok()?;
                Some(rows * power(holders.sets[place].2, *times))
            });
            if let Some(rows) = rows {
                size.subjects += subjects;
                size.rows = (size.rows + rows).min(f64::MAX);
            }
        }
        Ok(size)
    }

    /// If the sets no longer describe some predicate, the subjects of the rarest are taken to have
    /// all the others.
    fn drifted_star_size(&self, predicates: &[Id]) -> Result<Option<StarSize>> {
        let (mut any, mut subjects, mut each) = (false, f64::MAX, 1.0_f64);
        for &predicate in predicates {
            let now = self.predicate(predicate)?.unwrap_or_default();
            any |= has_drifted(self.stored(predicate)?.unwrap_or_default().triples, now.triples);
            subjects = subjects.min(now.subjects as f64);
            each = (each * now.triples as f64 / now.subjects.max(1) as f64).min(f64::MAX);
        }
        Ok(any.then(|| StarSize { subjects, rows: (subjects * each).min(f64::MAX) }))
    }

    fn holders(&self, predicate: Id) -> Result<Holders> {
        let ordinal = self.snapshot().index().predicates().ordinal(predicate)?;
        let Some((ordinal, counts)) = ordinal.zip(self.stored(predicate)?) else {
            return Ok(Holders::default());
        };
        let Sets { subjects, members, .. } = &*self.sets;
        let mut rest = StarSize { subjects: counts.subjects as f64, rows: counts.triples as f64 };
        let mut sets = Vec::new();
        for row in members.narrow(0, 0..members.rows(), ordinal..ordinal + 1)? {
            let (set, triples) = (members.get(1, row)?, members.get(2, row)? as f64);
            let span = subjects.span(0, set)?;
            let count = span.end.saturating_sub(span.start) as f64;
            sets.push((set, count, triples / count.max(1.0)));
            rest = StarSize { subjects: rest.subjects - count, rows: rest.rows - triples };
        }
        Ok(Holders { sets, rest })
    }
}

/// Finite, so that a product with zero is zero.
fn power(base: f64, times: i32) -> f64 {
    base.powi(times).min(f64::MAX)
}
