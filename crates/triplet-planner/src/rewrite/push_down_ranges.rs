//! Tells the patterns what the operators above them will let through: a constant takes its
//! variable's place, and a range of ids narrows the scan. The operators stay, and have the last word.

use super::RewriteContext;
use super::id_ranges::{Hint, hint_of};
use crate::expression::Expr;
use crate::logical::{Node, Op};
use crate::switches::Rewrite;
use crate::{Graphs, Result, Slot, Var};

pub(super) fn rewrite(node: Node, context: &mut RewriteContext<'_>) -> Result<Node> {
    narrow(node, Vec::new(), context)
}

/// A row that binds a variable against its hint is discarded above, so it may be lost or wrong.
fn narrow(
    mut node: Node,
    mut hints: Vec<(Var, Hint)>,
    context: &mut RewriteContext<'_>,
) -> Result<Node> {
    hints.retain(|(var, _)| node.maybe.contains(var));
    match &node.op {
        Op::Pattern(_) | Op::Path(_) if !hints.is_empty() => {
            context.made.add(Rewrite::PushDownRanges);
            return Ok(narrow_leaf(node, &hints));
        }
        Op::Filter(conditions) => {
            for condition in conditions {
                hints.extend(hint_of(condition, context)?);
            }
        }
        &Op::Extend(var, Expr::Var(source)) => {
            let copied = hints.iter().filter(|(other, _)| *other == var);
            let copied: Vec<_> = copied.map(|(_, hint)| (source, hint.clone())).collect();
            hints.extend(copied);
        }
        Op::Extend(..) => hints.extend(node.pin().map(|(var, id)| (var, Hint::Term(id)))),
        Op::Group(keys, ..) => hints.retain(|(var, _)| keys.contains(var)),
        Op::Slice(slice) => hints.retain(|(var, _)| slice.per.contains(var)),
        Op::Unfold(..) => hints.clear(),
        Op::Service(_) => node = narrow_service(node, &hints),
        _ => {}
    }
    let for_right = matches!(node.op, Op::NonInnerJoin(_)).then(|| {
        hints
            .iter()
            .filter(|(var, _)| node.inputs[0].certain.contains(var))
            .cloned()
            .collect::<Vec<_>>()
    });
    node.map(|place, input| {
        narrow(input, for_right.as_ref().filter(|_| place == 1).unwrap_or(&hints).clone(), context)
    })
}

/// Binds the constants below a service, which then sends them or calls them.
fn narrow_service(mut node: Node, hints: &[(Var, Hint)]) -> Node {
    let endpoint = if let Op::Service(service) = &node.op { service.endpoint.var() } else { None };
    let input = node.take_first();
    let pins = hints.iter().filter_map(|(var, hint)| match hint {
        &Hint::Term(id) if node.certain.contains(var) || endpoint == Some(*var) => Some((*var, id)),
        _ => None,
    });
    let pins: Vec<_> = pins.filter(|(var, _)| !input.maybe.contains(var)).collect();
    node.with_first(input.pinned(pins))
}

fn narrow_leaf(mut node: Node, hints: &[(Var, Hint)]) -> Node {
    let mut pins = Vec::new();
    for &(var, ref hint) in hints {
        match (hint, &mut node.op) {
            (Hint::Ids(ids), Op::Pattern(pattern)) => {
                let slots = pattern.triple.iter().zip(&mut pattern.ids);
                slots
                    .filter(|(slot, _)| slot.var() == Some(var))
                    .for_each(|(_, old)| *old = old.intersection(ids));
            }
            (&Hint::Term(id), op) => {
                let (slots, graphs, is_path) = match op {
                    Op::Pattern(pattern) => (&mut pattern.triple[..], &mut pattern.graphs, false),
                    Op::Path(path) => (&mut path.ends[..], &mut path.graphs, true),
                    _ => continue,
                };
                if let Graphs::Each(graph, list) = graphs
                    && *graph == var
                {
                    // A path of no steps would match in a graph that does not exist.
                    if is_path || list.as_ref().is_some_and(|list| !list.contains(&id)) {
                        continue;
                    }
                    *graphs = Graphs::One(id);
                }
                slots
                    .iter_mut()
                    .filter(|slot| slot.var() == Some(var))
                    .for_each(|slot| *slot = Slot::Atom(id));
                pins.push((var, id));
            }
            (Hint::Ids(_), _) => {}
        }
    }
    Node::leaf(node.op).pinned(pins)
}
