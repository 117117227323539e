//! Aggregates that are `DISTINCT` over different variables are worked out apart and then joined on
//! the keys. Each then needs less of the input, so parts that multiply each other never meet.
//!
//! The input must give the same rows each time, and every row must bind the keys.

use super::Lowering;
use crate::expression::Aggregate;
use crate::logical::{Node, Op};
use crate::rewrite::for_less_need;
use crate::search::Requirement;
use crate::{Plan, Result, Var};

/// The most times that the input is read.
const MOST_GROUPINGS: usize = 12;

impl Lowering<'_> {
    pub(super) fn split_aggregates(
        &mut self,
        inner: &Node,
        keys: &[Var],
        aggregates: &[Aggregate],
    ) -> Result<Option<Plan>> {
        let mut classes: Vec<Vec<Aggregate>> = Vec::new();
        for aggregate in aggregates {
            match classes.iter_mut().find(|class| class[0].distinct == aggregate.distinct) {
                Some(class) => class.push(aggregate.clone()),
                None => classes.push(vec![aggregate.clone()]),
            }
        }
        if !(2..=MOST_GROUPINGS).contains(&classes.len())
            || !keys.iter().all(|key| inner.certain.contains(key))
            || !inner.is_repeatable()
        {
            return Ok(None);
        }
        let group = |class| {
            for_less_need(
                inner.clone().then(Op::Group(keys.to_vec(), class, None)),
                self.switches,
                self.statistics,
            )
        };
        let groups = classes.into_iter().map(group).collect::<Result<Vec<_>>>()?;
        self.lower(&Node::join(groups), Requirement::default()).map(Some)
    }
}
