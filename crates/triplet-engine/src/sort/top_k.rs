//! The first rows of an order. Each thread keeps its own first rows, and the last of those is a bar
//! that drops most later ones by their leading key alone.

use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::wide;
use triplet_planner::FIRST_LOCAL;

use super::collate::resolve;
use super::sorter::Sorter;
use super::{Collator, Key, Order};
use crate::context::Context;
use crate::pipeline::Pipeline;
use crate::{Batch, Result};

/// At least the `first` rows of `input`, which has `width` columns, by `keys`, of which there is one.
/// With `keeps_ties`, also all that tie with one of those in the leading key.
pub(crate) fn top_k(
    input: &Pipeline,
    width: usize,
    keys: &[Key],
    first: u64,
    keeps_ties: bool,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let start = || {
        Ok(TopK {
            sorter: Sorter::new(width, keys, context),
            key: keys[0],
            first: first.try_into().unwrap_or(usize::MAX).max(1),
            keeps_ties,
            held: 0,
            bar: None,
            too_late: Id::NONE..Id::NONE,
            kept: Vec::new(),
            collator: Collator::new(context),
        })
    };
    let mut shares =
        input.fold(start, |share, batch, _| share.push(batch).map(|()| true))?.unwrap_or_default();
    context.for_each(shares.iter_mut().filter(|it| it.sorter.len() > it.first), TopK::trim)?;
    Sorter::new(width, keys, context).finish(shares.into_iter().map(|share| share.sorter).collect())
}

struct TopK<'a> {
    sorter: Sorter<'a>,
    key: Key,
    first: usize,
    keeps_ties: bool,
    /// How many rows it kept when it last dropped some.
    held: usize,
    /// A row that enough others precede.
    bar: Option<Batch>,
    /// Ids that come after the bar's.
    too_late: Range<Id>,
    kept: Vec<u32>,
    collator: Collator,
}

impl TopK<'_> {
    fn push(&mut self, batch: &Batch) -> Result<()> {
        self.select(batch, 0..batch.len)?;
        // Rows often come in the opposite order, and then the last ones set a bar for the rest.
        if self.kept.len() / 16 > self.first {
            let last = self.kept.split_off(self.kept.len() - self.first);
            self.keep(batch, &last)?;
            self.trim()?;
            self.select(batch, 0..last[0] as usize)?;
        }
        let kept = std::mem::take(&mut self.kept);
        self.keep(batch, &kept)?;
        self.kept = kept;
        if self.sorter.len() / 2 >= self.first.max(128).max(self.held) {
            self.trim()
        } else {
            Ok(())
        }
    }

    /// Finds those of some rows that do not come after the bar.
    fn select(&mut self, batch: &Batch, rows: Range<usize>) -> Result<()> {
        let ids = &batch.columns[self.key.place];
        let Range { start, end } = self.too_late.clone();
        let may_be_early = |id: Id| id.0.wrapping_sub(start.0) >= end.0.saturating_sub(start.0);
        self.kept.clear();
        wide(
            #[inline(always)]
            || {
                for (some, first) in
                    ids[rows.clone()].chunks(32).zip((rows.start as u32..).step_by(32))
                {
                    if some.iter().fold(false, |any, &id| any | may_be_early(id)) {
                        self.kept.extend(
                            some.iter()
                                .zip(first..)
                                .filter(|(id, _)| may_be_early(**id))
                                .map(|(_, row)| row),
                        );
                    }
                }
            },
        );
        let Some(bar) = &self.bar else { return Ok(()) };
        let id = bar.columns[self.key.place][0];
        let ties = self.key.order == Order::Values;
        let is_stored = id < FIRST_LOCAL;
        let bar = resolve(id, &bar.computed);
        if is_stored && self.kept.iter().all(|&row| ids[row as usize] < FIRST_LOCAL) {
            return Ok(());
        }
        let mut count = 0;
        for place in 0..self.kept.len() {
            let row = self.kept[place];
            let id = ids[row as usize];
            let is_late = !(is_stored && id < FIRST_LOCAL)
                && self
                    .key
                    .directed(self.collator.compare(resolve(id, &batch.computed), bar, ties)?)
                    .is_gt();
            self.kept[count] = row;
            count += usize::from(!is_late);
        }
        self.kept.truncate(count);
        Ok(())
    }

    fn keep(&mut self, batch: &Batch, rows: &[u32]) -> Result<()> {
        if rows.is_empty() { Ok(()) } else { self.sorter.push(batch.copied(rows)) }
    }

    /// Drops the rows that are not among the first, and raises the bar.
    fn trim(&mut self) -> Result<()> {
        let (rows, mut order) = self.sorter.take(Some(self.first))?;
        if let Some(last) = order.get(self.first - 1..).filter(|last| !last.is_empty()) {
            let bar = self.bar.insert(rows.copied(last));
            self.too_late =
                self.collator.beyond(bar.columns[self.key.place][0], self.key.descending)?;
        }
        if self.keeps_ties {
            self.select(&rows, 0..rows.len)?;
            order.clone_from(&self.kept);
        }
        self.held = order.len();
        self.keep(&rows, &order)
    }
}
