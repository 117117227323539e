//! Sorting any number of rows within the memory budget. Every operator that spills does so here.

mod merge;

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::Spool;

use crate::batch::{gather, select};
use crate::context::Context;
use crate::memory::Reservation;
use crate::operator::{Boxed, rows};
use crate::order::Orderer;
use crate::source::Source;
use crate::{Batch, Result};

/// The most rows that are sorted in one go, which is between two checks for cancellation.
const RUN_ROWS: usize = 1 << 17;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Key {
    pub(crate) place: usize,
    pub(crate) descending: bool,
    /// To order terms rather than ids: whether terms of equal value tie.
    pub(crate) by_value: Option<bool>,
}

impl Key {
    pub(crate) fn ids(places: impl IntoIterator<Item = usize>) -> Vec<Self> {
        places.into_iter().map(|place| Self { place, descending: false, by_value: None }).collect()
    }
}

pub(crate) struct Sorter {
    keys: Vec<Key>,
    /// Only so many first rows are needed.
    first: usize,
    /// No row with one of these for its first key is among them.
    too_late: Range<Id>,
    kept: Vec<u32>,
    rows: Batch,
    runs: Vec<Spool>,
    /// Whether the ids in the runs are in the order of their terms.
    is_plain: bool,
    orderer: Orderer,
    memory: Reservation,
    context: Arc<Context>,
}

impl Sorter {
    /// For rows of at least one column.
    pub(crate) fn new(
        width: usize,
        keys: Vec<Key>,
        first: Option<u64>,
        context: &Arc<Context>,
    ) -> Self {
        Self {
            keys,
            first: first.map_or(usize::MAX, |first| first.try_into().unwrap_or(usize::MAX)),
            too_late: Id::NONE..Id::NONE,
            kept: Vec::new(),
            rows: Batch::new(width),
            runs: Vec::new(),
            is_plain: true,
            orderer: Orderer::new(context),
            memory: context.memory.reserve("a sort"),
            context: Arc::clone(context),
        }
    }

    /// Sorts the rows of a source on all threads. `push` hands each batch to a sorter.
    pub(crate) fn of(
        source: Source,
        new: impl Fn() -> Self + Sync,
        push: impl Fn(&mut Self, &mut Batch) -> Result<()> + Sync,
    ) -> Result<Self> {
        let sorters =
            source.fold(|| Ok(new()), |sorter, batch| push(sorter, batch).map(|()| true))?;
        let mut sorters = sorters.unwrap_or_default();
        let mut all = sorters.pop().unwrap_or_else(new);
        for mut other in sorters {
            all.runs.append(&mut other.runs);
            all.is_plain &= other.is_plain;
            all.push(&other.rows)?;
        }
        Ok(all)
    }

    /// The rows of a source of `width` columns, by the ids at `places`.
    pub(crate) fn by_ids(
        source: Source,
        width: usize,
        places: &[usize],
        context: &Arc<Context>,
    ) -> Result<Boxed> {
        let new = || Self::new(width, Key::ids(places.iter().copied()), None, context);
        Self::of(source, new, |sorter, batch| sorter.push(batch))?.finish()
    }

    pub(crate) fn push(&mut self, batch: &Batch) -> Result<()> {
        match self.keys.first().filter(|_| !self.too_late.is_empty()) {
            Some(key) => {
                let (ids, Range { start, end }) = (&batch.columns[key.place], &self.too_late);
                select(0..batch.len, &mut self.kept, |row| {
                    (ids[row] < *start) | (ids[row] >= *end)
                });
                let columns = batch.columns.iter().zip(&mut self.rows.columns);
                columns.for_each(|(theirs, ours)| gather(theirs, &self.kept, ours));
                self.rows.len += self.kept.len();
            }
            None => self.rows.append(batch, 0..batch.len),
        }
        if self.rows.len / 2 >= self.first.max(512) {
            self.arrange(false)?;
        }
        let working = 8 * self.rows.len * (self.keys.len() + 3);
        if !self.memory.fits(self.rows.bytes() + working) || self.rows.len >= RUN_ROWS {
            self.write_run()?;
        }
        Ok(())
    }

    /// Drops the rows that are not among the first, and with `sorts` puts the rest in order.
    fn arrange(&mut self, sorts: bool) -> Result<()> {
        self.context.check()?;
        let mut ranks = Vec::new();
        for key in &self.keys {
            let (ids, mut rank) = (&self.rows.columns[key.place], Vec::new());
            match key.by_value {
                Some(ties) => self.orderer.ranks(ids, ties, &mut rank)?,
                None => rank.extend(ids.iter().map(|id| id.0)),
            }
            rank.iter_mut().filter(|_| key.descending).for_each(|rank| *rank = !*rank);
            ranks.push(rank);
        }
        let Some((leading, rest)) = ranks.split_first() else { return Ok(()) };
        let mut order: Vec<(u64, u32)> = leading.iter().copied().zip(0..).collect();
        let compare = |a: &(u64, u32), b: &(u64, u32)| {
            let others = |row: u32| rest.iter().map(move |rank| rank[row as usize]);
            a.0.cmp(&b.0).then_with(|| others(a.1).cmp(others(b.1)))
        };
        if self.first < order.len() {
            order.select_nth_unstable_by(self.first, compare);
            let key = self.keys[0];
            if key.by_value.is_some() {
                let bar = self.rows.columns[key.place][order[self.first].1 as usize];
                self.too_late = self.orderer.beyond(bar, key.descending)?;
            }
            order.truncate(self.first);
        }
        if sorts {
            order.sort_unstable_by(compare);
        }
        let order: Vec<u32> = order.into_iter().map(|(_, row)| row).collect();
        for column in &mut self.rows.columns {
            gather(&std::mem::take(column), &order, column);
        }
        self.rows.len = order.len();
        Ok(())
    }

    fn write_run(&mut self) -> Result<()> {
        self.arrange(true)?;
        for (key, ties) in self.keys.iter().filter_map(|key| Some((key, key.by_value?))) {
            self.is_plain &=
                self.rows.columns[key.place].iter().all(|&id| self.orderer.is_plain(id, ties));
        }
        let mut run = self.context.scratch().spool();
        merge::write(&self.rows, &mut run)?;
        self.runs.push(run);
        self.rows = Batch::new(self.rows.columns.len());
        self.memory.fits(0);
        // Each run holds a block in memory, so they must not pile up. Merging the shortest keeps
        // the passes over a row logarithmic.
        let width = merge::fan_in(&self.context);
        if self.runs.len() >= 2 * width {
            self.runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
            let short = self.runs.split_off(self.runs.len() - width);
            let merged = self.merger(short)?.into_run()?;
            self.runs.push(merged);
        }
        Ok(())
    }

    fn merger(&self, runs: Vec<Spool>) -> Result<merge::Merger> {
        let plain = |key: &Key| Key { by_value: key.by_value.filter(|_| !self.is_plain), ..*key };
        merge::Merger::new(
            runs,
            self.rows.columns.len(),
            self.keys.iter().map(plain).collect(),
            &self.context,
        )
    }

    /// The rows in order: at least the first ones.
    pub(crate) fn finish(mut self) -> Result<Boxed> {
        if self.runs.is_empty() {
            self.arrange(true)?;
            return rows::of_batch(self.rows, None, Some(self.memory), &self.context).open();
        }
        self.write_run()?;
        let runs = std::mem::take(&mut self.runs);
        Ok(Box::new(self.merger(runs)?))
    }
}
