//! A search whose pattern comes from a column of few values. The rows of each are taken together, so
//! that to the function the pattern is a constant.

use super::decode::Form;
use super::node::{Node, Outcome, Rows};
use super::operand::Operand;
use crate::vector::{Data, Vector};

/// With fewer rows than this for each pattern, they are quicker taken as they come.
const FEWEST_ROWS: usize = 8;

/// The column, and the search.
#[derive(Clone)]
pub(super) struct PerPattern(pub(super) usize, pub(super) Operand);

impl Node for PerPattern {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let Self(column, search) = self;
        let ids = rows.ids(*column);
        let mut groups: Vec<(_, Vec<u32>)> = Vec::new();
        for (&id, place) in ids.iter().zip(0..) {
            match groups.binary_search_by_key(&id, |group| group.0) {
                Ok(group) => groups[group].1.push(place),
                Err(_) if FEWEST_ROWS * groups.len() > ids.len() => {
                    return search.evaluate(rows, Form::Raw);
                }
                Err(group) => groups.insert(group, (id, vec![place])),
            }
        }
        let mut truths = vec![None; ids.len()];
        for (_, places) in groups {
            let found = search.truths(rows.with(&rows.at(&places)))?;
            places.iter().zip(found).for_each(|(&place, truth)| truths[place as usize] = truth);
        }
        Ok(Data::Booleans(truths).into())
    }
}

/// A column, and an expression of that alone, which is a constant if all the rows agree in it.
#[derive(Clone)]
pub(super) struct Uniform(pub(super) usize, pub(super) Operand);

impl Node for Uniform {
    fn evaluate(&mut self, rows: Rows<'_>) -> Outcome<Vector> {
        let Self(column, value) = self;
        if rows.ids(*column).windows(2).any(|pair| pair[0] != pair[1]) {
            return value.evaluate(rows, Form::Raw);
        }
        Ok(value.evaluate(rows.with(&rows.selection[..1]), Form::Raw)?.into_constant())
    }
}
