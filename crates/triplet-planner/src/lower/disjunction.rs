//! A join on `a || b` is the union of a join on `a` and a join on `b` where `a` is not true.
//! Its parts must give the same rows each time.

use super::Lowering;
use crate::expression::{Expr, Operation};
use crate::logical::Node;
use crate::search::Requirement;
use crate::{Plan, Result};

impl Lowering<'_> {
    /// The join of `inputs` under `conditions`, one of which is the `disjunction`.
    pub(super) fn split_disjunction(
        &mut self,
        inputs: &[Node],
        conditions: &[Expr],
        disjunction: &Expr,
        required: Requirement,
    ) -> Result<Option<Plan>> {
        let join = Node::join(inputs.iter().cloned());
        let Some(alternatives) = disjunction.alternatives().filter(|_| join.is_repeatable()) else {
            return Ok(None);
        };
        let mut rest = Vec::from_iter(conditions.iter().filter(|it| *it != disjunction).cloned());
        let mut branches = Vec::new();
        for alternative in alternatives {
            branches.push(
                join.clone().filter([alternative.clone().conjuncts(), rest.clone()].concat()),
            );
            let no = Expr::Apply(Operation::Or, Vec::new());
            let is_true = Expr::Apply(Operation::Coalesce, vec![alternative.clone(), no]);
            rest.push(Expr::Apply(Operation::Not, vec![is_true]));
        }
        self.lower(&Node::union(branches), required).map(Some)
    }
}
