//! What holds of a node's rows, whatever the data.

use super::{Node, Op};
use crate::Pattern;
use crate::comparison::Scope;
use crate::expression::{AggregateFunction, Expr};

impl Node {
    /// It and all the nodes below it.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|node| open.extend(&node.inputs)))
    }

    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        if let Op::Pattern(pattern) = &self.op { Some(pattern) } else { None }
    }

    pub(crate) fn scope(&self) -> Scope {
        Scope { maybe: self.maybe.clone(), certain: self.certain.clone() }
    }

    /// Whether its own operator asks neither chance nor an endpoint.
    pub(crate) fn has_deterministic_operator(&self) -> bool {
        match &self.op {
            Op::Filter(conditions) => conditions.iter().all(Expr::is_deterministic),
            Op::NonInnerJoin(join) => join.conditions.iter().all(Expr::is_deterministic),
            Op::Extend(_, expr) => expr.is_deterministic(),
            Op::Group(_, aggregates, _) => {
                aggregates.iter().flat_map(|it| &it.argument).all(Expr::is_deterministic)
            }
            Op::Service(_) => false,
            _ => true,
        }
    }

    /// Whether it is the same to work out each of its expressions once for equal rows.
    pub(crate) fn is_deterministic(&self) -> bool {
        self.nodes().all(Self::has_deterministic_operator)
    }

    /// Whether two runs are sure to give the same rows, so that a plan may have it twice.
    pub(crate) fn is_repeatable(&self) -> bool {
        use AggregateFunction::{Count, Max, Min};
        self.nodes().all(|node| match &node.op {
            _ if !node.has_deterministic_operator() => false,
            Op::Slice(_) | Op::Planned(_) => false,
            // The others depend on the order of the rows, if only in a double's last digits.
            Op::Group(_, aggregates, _) => {
                aggregates.iter().all(|it| matches!(it.function, Count | Min | Max))
            }
            _ => true,
        })
    }
}
