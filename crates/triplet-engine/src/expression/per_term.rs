//! An expression over one column, worked out once for each distinct term, and in the order of
//! their ids, which is the cheapest to decode.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::decode::Form;
use super::node::{Node, Outcome, Rows, most_text};
use super::operand::Operand;
use super::sweep::Sweep;
use crate::memo::Memo;
use crate::vector::Vector;

/// After so many batches' worth of rows, the memo is judged by its hits.
const TRIAL: usize = 32;

#[derive(Clone)]
pub(super) struct PerTerm {
    column: usize,
    inner: Operand,
    /// By id, a place in `known`.
    memo: Memo<u32>,
    known: Vector,
    /// The rows that were looked up in this trial, and the terms that were then worked out.
    asked: usize,
    missed: usize,
    /// How many more rows go straight to `inner`, because terms seldom came twice.
    bypass: usize,
    sweep: Option<Arc<Sweep>>,
}

impl PerTerm {
    /// With `may_sweep`, the expression gives no text, and is cheap and safe to run on any term.
    pub(super) fn new(column: usize, inner: Operand, may_sweep: bool) -> Self {
        let sweep = may_sweep.then(Arc::default);
        Self {
            column,
            inner,
            memo: Memo::default(),
            known: Vector::default(),
            asked: 0,
            missed: 0,
            bypass: 0,
            sweep,
        }
    }

    /// For ids that ascend, and so will not come again.
    fn of_runs(&mut self, rows: Rows<'_>, ids: &[Id]) -> Outcome<Vector> {
        if ids.is_sorted_by(|a, b| a < b) {
            return self.inner.evaluate(rows, Form::Raw);
        }
        let mut distinct = vec![ids[0]; ids.len()];
        let mut last = 0;
        let place = |&id: &Id| {
            last += usize::from(distinct[last] != id);
            distinct[last] = id;
            last as u32
        };
        let places = Vec::from_iter(ids.iter().map(place));
        distinct.truncate(last + 1);
        Ok(rows
            .of_ids(self.column, distinct, |rows| self.inner.evaluate(rows, Form::Raw))?
            .take(&places))
    }

    fn recall(&mut self, rows: Rows<'_>, ids: &[Id]) -> Outcome<Vector> {
        if self.known.bytes() > most_text(rows.context) {
            self.memo = Memo::default();
            self.known = Vector::default();
        }
        let mut missed = Vec::new();
        let look_up = |(&id, row): (&Id, u32)| {
            self.memo.get(id).copied().unwrap_or_else(|| {
                missed.push((id, row));
                0
            })
        };
        let mut places = Vec::from_iter(ids.iter().zip(0..).map(look_up));
        missed.sort_unstable_by_key(|&(id, _)| id);
        let runs = || missed.chunk_by(|a, b| a.0 == b.0);
        let distinct = Vec::from_iter(runs().map(|run| run[0].0));
        self.sweep.iter().for_each(|sweep| sweep.record(&distinct, rows.context));
        self.judge(rows, distinct.len());
        let fresh =
            rows.of_ids(self.column, distinct, |rows| self.inner.evaluate(rows, Form::Raw))?;
        for (number, run) in runs().enumerate() {
            let place = self.known.len() as u32;
            rows.allow(self.known.text.len() / 4)?;
            self.known.push(fresh.get(number));
            self.memo.put(run[0].0, place, &rows.context.memory);
            run.iter().for_each(|&(_, row)| places[row as usize] = place);
        }
        if self.known.text.is_empty() {
            return Ok(self.known.data.take(&places).into());
        }
        let mut values = Vector::default();
        for place in places {
            values.push(self.known.get(place as usize));
            rows.allow(values.text.len())?;
        }
        Ok(values)
    }

    fn judge(&mut self, rows: Rows<'_>, missed: usize) {
        self.asked += rows.len();
        self.missed += missed;
        if self.asked >= TRIAL * rows.context.batch_rows() {
            let is_useless = self.sweep.as_ref().is_none_or(|it| it.is_given_up())
                && self.missed > self.asked / 4 * 3;
            self.bypass = if is_useless { 8 * self.asked } else { 0 };
            self.asked = 0;
            self.missed = 0;
        }
    }
}

impl Node for PerTerm {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let ids = rows.ids(self.column);
        if (ids.len() > 64 || ids.len() == 1 && self.asked == 0) && ids.is_sorted() {
            self.asked = self.asked.max(1);
            return self.of_runs(rows, &ids);
        } else if let Some(sweep) = &self.sweep
            && let Some(values) = sweep.evaluate(self.column, &ids, &mut self.inner, rows)?
        {
            return Ok(values);
        } else if self.bypass > 0 {
            self.bypass = self.bypass.saturating_sub(ids.len());
            return self.inner.evaluate(rows, Form::Raw);
        }
        self.recall(rows, &ids)
    }
}
