//! A node as its parent sees it: with its values in the form that the parent needs.

use triplet_planner::deeper;

use super::decode::{Form, decode};
use super::node::{Node, Outcome, Rows};
use crate::batch::select;
use crate::decode::Reader;
use crate::vector::{Data, Vector};

pub(super) struct Operand {
    node: Box<dyn Node>,
    pub(super) reader: Reader,
}

impl Clone for Operand {
    fn clone(&self) -> Self {
        Self { node: deeper(|| self.node.boxed()), reader: Reader::default() }
    }
}

impl Operand {
    pub(super) fn new(node: impl Node + 'static) -> Self {
        Self { node: Box::new(node), reader: Reader::default() }
    }

    pub(super) fn evaluate(&mut self, rows: Rows<'_>, form: Form) -> Outcome<Vector> {
        if rows.len() == 0 {
            return Ok(Vector::default());
        } else if rows.len() > 256 {
            rows.context.check()?;
        }
        let raw = deeper(|| self.node.evaluate(rows))?;
        decode(raw, form, &mut self.reader, rows)
    }

    /// The effective boolean value of each row, or `None` for an error.
    pub(super) fn truths(&mut self, rows: Rows<'_>) -> Outcome<Vec<Option<bool>>> {
        Ok(truths(self.evaluate(rows, Form::Parsed)?, rows.len()))
    }

    /// Works out the `truths` that are `None`.
    pub(super) fn complete(&mut self, rows: Rows<'_>, truths: &mut [Option<bool>]) -> Outcome<()> {
        if truths.iter().fold(false, |any, truth| any | truth.is_none()) {
            let mut open = Vec::new();
            select(0..truths.len(), &mut open, |place| truths[place].is_none());
            let found = self.truths(rows.with(&rows.at(&open)))?;
            open.iter().zip(found).for_each(|(&place, truth)| truths[place as usize] = truth);
        }
        Ok(())
    }

    /// The rows whose effective boolean value is `wanted`. An error is neither true nor false.
    pub(super) fn select(&mut self, rows: Rows<'_>, wanted: bool) -> Outcome<Vec<u32>> {
        if rows.len() == 0 {
            return Ok(Vec::new());
        } else if let Some(kept) = deeper(|| self.node.select(rows, wanted)) {
            return kept;
        }
        let values = self.evaluate(rows, Form::Parsed)?;
        if values.is_constant() {
            let passes = truths(values, 1)[0] == Some(wanted);
            return Ok(if passes { rows.selection.to_vec() } else { Vec::new() });
        }
        Ok(rows.those(truths(values, rows.len()).into_iter().map(|truth| truth == Some(wanted))))
    }
}

fn truths(values: Vector, len: usize) -> Vec<Option<bool>> {
    match values.data {
        Data::Booleans(truths) if truths.len() == len => truths,
        _ => (0..len).map(|row| values.parsed(row)?.truth().ok()).collect(),
    }
}
