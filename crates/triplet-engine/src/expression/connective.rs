//! `!`, `&&` and `||`, in three-valued logic. Each operand sees only the rows that are still open.

use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::vector::{Data, Vector};

#[derive(Clone)]
pub(super) struct Not(pub(super) Operand);

impl Node for Not {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        Ok(Data::Booleans(
            self.0.truths(rows)?.into_iter().map(|truth| truth.map(|it| !it)).collect(),
        )
        .into())
    }

    fn select(&mut self, rows: Rows<'_>, wanted: bool) -> Option<Outcome<Vec<u32>>> {
        Some(self.0.select(rows, !wanted))
    }
}

/// `&&`, which one false operand settles, or `||`, which one true operand does.
#[derive(Clone)]
pub(super) struct Connective {
    pub(super) settled_by: bool,
    pub(super) operands: Vec<Operand>,
}

impl Node for Connective {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let settled = Some(self.settled_by);
        let mut truths = vec![Some(!self.settled_by); rows.len()];
        let mut open = Vec::from_iter(0..rows.len() as u32);
        for operand in &mut self.operands {
            let mut found = operand.truths(rows.with(&rows.at(&open)))?.into_iter();
            open.retain(|&place| {
                let truth = found.next().flatten();
                if truth != Some(!self.settled_by) {
                    truths[place as usize] = truth;
                }
                truth != settled
            });
        }
        Ok(Data::Booleans(truths).into())
    }

    fn select(&mut self, rows: Rows<'_>, wanted: bool) -> Option<Outcome<Vec<u32>>> {
        let narrow =
            |kept: Vec<u32>, operand: &mut Operand| operand.select(rows.with(&kept), wanted);
        (wanted != self.settled_by)
            .then(|| self.operands.iter_mut().try_fold(rows.selection.to_vec(), narrow))
    }
}
