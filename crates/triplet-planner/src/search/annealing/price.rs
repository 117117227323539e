//! What a tree costs in triples read and rows made, and the plan that it stands for.
//!
//! The right side of an njoin goes on from the rows of its left side, a pattern at a time. The
//! right side of a gjoin always starts afresh.

use hashbrown::HashMap;

use super::tree::{Kind, Tree};
use crate::component::Component;
use crate::estimate::Estimate;
use crate::parts::Parts;
use crate::search::linear;
use crate::{Plan, Result};

pub(super) struct Prices<'a> {
    estimate: &'a mut dyn Estimate,
    known: HashMap<Parts, f64>,
}

impl<'a> Prices<'a> {
    pub(super) fn new(estimate: &'a mut dyn Estimate) -> Self {
        Self { estimate, known: HashMap::from([(Parts::default(), 1.0)]) }
    }

    pub(super) fn rows(&mut self, parts: Parts) -> Result<f64> {
        if let Some(&rows) = self.known.get(&parts) {
            return Ok(rows);
        }
        let rows = self.estimate.rows(parts)?;
        self.known.insert(parts, rows);
        Ok(rows)
    }

    /// The cost of joining a tree to the rows of the parts `before` it.
    pub(super) fn cost(&mut self, tree: &Tree, before: Parts) -> Result<f64> {
        let Tree::Join(join) = tree else {
            // A lookup costs something even if it finds nothing.
            return Ok(self.rows(before)? + self.rows(before | tree.parts())?);
        };
        let [left, right] = &join.sides;
        let first = crate::deeper(|| self.cost(left, before))?;
        let between = before | left.parts();
        if join.kind != Kind::Gjoin {
            return Ok(first + crate::deeper(|| self.cost(right, between))?);
        }
        let matching = self.rows(between)? + self.rows(right.parts())?;
        let alone = crate::deeper(|| self.cost(right, Parts::default()))?;
        Ok(first + alone + matching + self.rows(between | right.parts())?)
    }

    /// The plan that joins a tree to `start`, which is the plan of the parts `before` it.
    pub(super) fn build(
        &mut self,
        component: &Component<'_>,
        tree: &Tree,
        start: Option<Plan>,
        before: Parts,
    ) -> Result<Plan> {
        let rows = self.rows(before | tree.parts())?;
        crate::deeper(|| match (tree, start) {
            (&Tree::Pattern(part), Some(start)) if before.has(part) => Ok(start),
            (&Tree::Pattern(part), start) => linear::extend(component, start, part, rows),
            (Tree::Join(join), start) => {
                let [left, right] = &join.sides;
                let first = self.build(component, left, start, before)?;
                if join.kind != Kind::Gjoin {
                    return self.build(component, right, Some(first), before | left.parts());
                }
                Ok(first
                    .join(self.build(component, right, None, Parts::default())?)
                    .with_rows(rows))
            }
        })
    }
}
