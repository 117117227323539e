//! `IF` and `COALESCE`. An operand is worked out only for the rows that take it.

use super::decode::Form;
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::vector::Vector;

/// The values that some rows have been given, by their places.
struct Choices {
    vectors: Vec<Vector>,
    /// For each row, a vector and a place in it.
    chosen: Vec<Option<(u32, u32)>>,
}

impl Choices {
    fn new(rows: Rows<'_>) -> Self {
        Self { vectors: Vec::new(), chosen: vec![None; rows.len()] }
    }

    /// Gives the rows at `places` the operand's values, and leaves those for which it has none.
    fn take(
        &mut self,
        operand: &mut Operand,
        rows: Rows<'_>,
        places: &mut Vec<u32>,
    ) -> Outcome<()> {
        let values = operand.evaluate(rows.with(&rows.at(places)), Form::Raw)?;
        let mut next = 0;
        places.retain(|&place| {
            let choice = values.get(next).map(|_| (self.vectors.len() as u32, next as u32));
            self.chosen[place as usize] = choice;
            next += 1;
            choice.is_none()
        });
        if places.len() < next {
            self.vectors.push(values);
        }
        rows.allow(self.vectors.iter().map(|it| it.text.len()).sum::<usize>() / 2)
    }

    fn finish(self, rows: Rows<'_>) -> Outcome<Vector> {
        let mut all = Vector::default();
        for choice in self.chosen {
            all.push(
                choice
                    .and_then(|(vector, place)| self.vectors[vector as usize].get(place as usize)),
            );
            rows.allow(all.text.len())?;
        }
        Ok(all)
    }
}

/// The condition and the two branches.
#[derive(Clone)]
pub(super) struct If(pub(super) [Operand; 3]);

impl Node for If {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let [condition, yes, no] = &mut self.0;
        let truths = condition.truths(rows)?;
        let mut choices = Choices::new(rows);
        for (branch, truth) in [(yes, true), (no, false)] {
            let mut places = (0..rows.len() as u32)
                .filter(|&place| truths[place as usize] == Some(truth))
                .collect();
            choices.take(branch, rows, &mut places)?;
        }
        choices.finish(rows)
    }
}

#[derive(Clone)]
pub(super) struct Coalesce(pub(super) Vec<Operand>);

impl Node for Coalesce {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let mut choices = Choices::new(rows);
        let mut open = Vec::from_iter(0..rows.len() as u32);
        self.0.iter_mut().try_for_each(|operand| choices.take(operand, rows, &mut open))?;
        choices.finish(rows)
    }
}
