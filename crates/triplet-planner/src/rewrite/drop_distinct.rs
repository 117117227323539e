//! Drops a `DISTINCT` whose rows [cannot repeat](Node::is_distinct_on).

use triplet_statistics::Statistics;

use crate::Result;
use crate::logical::{Node, Op};
use crate::switches::{Rewrite, Rewrites};

pub(super) fn rewrite(node: Node, statistics: &Statistics, made: &mut Rewrites) -> Result<Node> {
    let mut node = node.map(|_, input| rewrite(input, statistics, made))?;
    match (&mut node.op, &node.inputs[..]) {
        (Op::Distinct, [input]) if input.is_distinct_on(&input.maybe, statistics)? => {
            made.add(Rewrite::DropDistinct);
            return Ok(node.take_first());
        }
        (Op::Group(keys, aggregates, _), [input]) => {
            for aggregate in aggregates {
                if let Some(vars) = &aggregate.distinct
                    && input
                        .is_distinct_on(&keys.iter().chain(vars).copied().collect(), statistics)?
                {
                    aggregate.distinct = None;
                    made.add(Rewrite::DropDistinct);
                }
            }
        }
        _ => {}
    }
    Ok(node)
}
