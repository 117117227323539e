//! Joins with a part that calls an endpoint. They are bind joins whatever the estimates, so that
//! the endpoint is asked only about the rows at hand, and a variable can name it.

use super::Lowering;
use crate::clause::JoinKind;
use crate::expression::Expr;
use crate::logical::{Node, Op};
use crate::search::Requirement;
use crate::service::Service;
use crate::{Plan, Result};

/// Whether rows that are joined into `node` can reach a service, over some input, that passes.
fn reaches(node: &Node, passes: &impl Fn(&Service, &Node) -> bool) -> bool {
    crate::deeper(|| match &node.op {
        Op::Service(service) if passes(service, &node.inputs[0]) => true,
        Op::Union | Op::Join => node.inputs.iter().any(|input| reaches(input, passes)),
        Op::Service(_) | Op::Filter(_) | Op::Extend(..) | Op::NonInnerJoin(_) => {
            reaches(&node.inputs[0], passes)
        }
        _ => false,
    })
}

impl Node {
    pub(super) fn calls_service(&self) -> bool {
        reaches(self, &|_, _| true)
    }

    fn awaits_endpoint(&self) -> bool {
        reaches(self, &|service, input| {
            service.endpoint.var().is_some_and(|var| !input.maybe.contains(&var))
        })
    }
}

impl Lowering<'_> {
    /// The join of `inputs` under a filter, if some of them need others to name their endpoints.
    pub(super) fn join_for_endpoints(
        &mut self,
        inputs: &[Node],
        conditions: &[Expr],
    ) -> Result<Option<Plan>> {
        let (waiting, ready): (Vec<_>, Vec<_>) = inputs.iter().partition(|it| it.awaits_endpoint());
        if waiting.is_empty() || ready.is_empty() {
            return Ok(None);
        }
        let first = Node::join(ready.into_iter().cloned());
        let (early, late): (Vec<_>, _) = conditions.iter().cloned().partition(|it| {
            it.is_deterministic() && it.vars().iter().all(|var| first.certain.contains(var))
        });
        let mut plan = self.lower(&first.filter(early), Requirement::default())?;
        for node in waiting {
            plan = self.bind(plan, node, JoinKind::Inner, None)?;
        }
        plan.filter_low(late).map(Some)
    }
}
