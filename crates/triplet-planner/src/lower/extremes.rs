//! Whether some right row is greater than the left one, the greatest tells. So for `EXISTS` under one
//! inequality, the right input is cut down to the extremes of each key.
//!
//! SPARQL's order is partial, and rounds between types of numbers, so a key keeps an extreme for each
//! class of values within which the order is total and exact.

use super::{Lowering, in_order_of};
use crate::clause::JoinKind;
use crate::comparison::Sides;
use crate::expression::{Aggregate, AggregateFunction, Expr};
use crate::logical::Node;
use crate::physical::{Column, Join, Method, Step};
use crate::search::Requirement;
use crate::{Plan, Result};

impl Lowering<'_> {
    pub(super) fn with_extremes(
        &mut self,
        left: &Plan,
        right: &Node,
        kind: &JoinKind,
        conditions: &[Expr],
    ) -> Result<Option<Plan>> {
        let sides = Sides([left.scope(), right.scope()]);
        let ([condition], true) = (conditions, kind.needs_one()) else { return Ok(None) };
        let Some(operands) = condition.ascending() else { return Ok(None) };
        let is_right = |&side: &usize| {
            sides.decides(1, operands[side]) && sides.decides(0, operands[1 - side])
        };
        let Some(side) = (0..2).find(is_right) else { return Ok(None) };
        // Terms are cheapest to decode in order, which a scan on its own gives for nothing.
        let required = in_order_of(operands[side].vars().pop(), right, Requirement::default());
        let rows = self.right_alone(left, right, kind, conditions, required)?;
        let mut keys = left.shared(&rows);
        let (rows, of) = self.as_column(rows, operands[side].clone());
        let [class, extreme] = [(); 2].map(|()| self.variables.hidden());
        let mut rows = rows.then(Step::OrderClass { var: class, of });
        rows.columns.push(Column { var: class, certain: true, distinct: 1.0 });
        keys.push(class);
        let function = if side == 0 { AggregateFunction::Min } else { AggregateFunction::Max };
        let argument = Some(Expr::Var(of));
        let extremes = self.group(
            rows,
            &keys,
            &[Aggregate { var: extreme, function, argument, distinct: None }],
        )?;
        let mut condition = condition.clone();
        if let Expr::Apply(_, both) = &mut condition {
            let place = usize::from(both[0] != *operands[side]);
            both[place] = Expr::Var(extreme);
        }
        let join = Join::inner(Method::Hash, left.hash_keys(&extremes));
        let join = Join { kind: kind.clone(), condition: Some(condition), ..join };
        Ok(Some(left.clone().join_by(extremes, join)))
    }
}
