//! Top-k through joins, groups and expressions. The first rows have the first values of the leading
//! sort key, so those are found on their own, with their ties, which needs less of the input. The
//! query then starts from the terms that they came from.
//!
//! The input must give the same rows each time, and bind those terms in every row. A grouping must
//! have them among its keys, and no `HAVING`.

use super::Lowering;
use crate::clause::SortKey;
use crate::expression::Expr;
use crate::logical::{Node, Op};
use crate::physical::Step;
use crate::rewrite::{for_less_need, seeded};
use crate::search::Requirement;
use crate::{Plan, Result, Var};

/// The most nodes in a sort key.
const LARGEST_KEY: usize = 64;

/// The rows from which a sort key is worked out.
struct Source<'a> {
    node: &'a Node,
    /// How many operators lie above it.
    depth: usize,
    key: Expr,
    /// Whether those make one row of many.
    is_grouped: bool,
}

fn source(mut node: &Node, key: Var) -> Option<Source<'_>> {
    let mut key = Expr::Var(key);
    let mut is_grouped = false;
    for depth in 0.. {
        let reads_only = |vars: &[Var]| key.vars().iter().all(|var| vars.contains(var));
        match &node.op {
            // Many of the terms that it reads may fall in one group.
            Op::Extend(var, _) if is_grouped && key.vars().contains(var) => {
                return Some(Source { node, depth, key, is_grouped });
            }
            Op::Extend(var, expr) if !node.inputs[0].maybe.contains(var) => {
                let mut is_tested = false;
                key.walk(&mut |it| is_tested |= *it == Expr::Bound(*var));
                if is_tested || key.size() > LARGEST_KEY {
                    return None;
                }
                // What it reads but its input lacks is unbound, whatever binds that above.
                let is_own = expr.vars().iter().all(|it| node.inputs[0].maybe.contains(it));
                if !is_own && key.vars().contains(var) {
                    return None;
                }
                key.replace(*var, expr);
            }
            Op::Project(vars) if reads_only(vars) => {}
            Op::Group(keys, ..) if reads_only(keys) => is_grouped = true,
            Op::Distinct => is_grouped = true,
            _ => return Some(Source { node, depth, key, is_grouped }),
        }
        node = &node.inputs[0];
    }
    None
}

fn seeded_at(node: Node, depth: usize, rows: &Node) -> Result<Node> {
    if depth == 0 { seeded(node, rows) } else { node.map(|_, it| seeded_at(it, depth - 1, rows)) }
}

impl Lowering<'_> {
    /// Those rows of `inner` that may be among so many `first` ones by `key`.
    pub(super) fn top_k_first(
        &mut self,
        inner: &Node,
        key: SortKey,
        first: u64,
    ) -> Result<Option<Plan>> {
        let Some(source) = source(inner, key.var) else { return Ok(None) };
        let vars = source.key.vars();
        if vars.is_empty()
            || !vars.iter().all(|var| source.node.certain.contains(var))
            || !source.key.is_deterministic()
            || !source.node.is_repeatable()
            || !source.is_grouped && source.node.leaves() == 1
        {
            return Ok(None);
        }
        let terms = source.node.clone().then(Op::Project(vars.clone())).then(Op::Distinct);
        let mut terms = for_less_need(terms, self.switches, self.statistics)?;
        // A repeat stands for a row of its own, unless rows are merged above.
        if matches!(terms.op, Op::Distinct) && !source.is_grouped {
            terms = terms.take_first();
        }
        let terms = self.lower_as_set(&terms, terms.maybe.clone(), Requirement::default())?;
        let (terms, var) = self.as_column(terms, source.key);
        let cost = terms.cost.blocking(terms.rows, 5.0);
        let rows = terms.rows.min(first as f64);
        let best = terms.then(Step::TopWithTies(SortKey { var, ..key }, first));
        let best =
            Plan { order: Vec::new(), cost, ..best }.with_rows(rows).project(&vars).distinct();
        let restricted = seeded_at(inner.clone(), source.depth, &Node::planned(best))?;
        self.lower(&restricted, Requirement::default()).map(Some)
    }
}
