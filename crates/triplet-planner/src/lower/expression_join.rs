//! The join on equal expressions: each side works out its operand, and the rows meet on that.
//!
//! Each operand must have the same value in its side's row as in the pair. A row for which it is an
//! error is dropped, as the filter would drop it. For `sameTerm` the operand is the key. For `=` the
//! keys are those of its value, and the filter has the last word. So it has where the computed terms
//! might outgrow the memory budget, and the key is their hash.

use triplet_value::Side;

use super::theta_join::filtered;
use super::{CHUNK_ROWS, Lowering};
use crate::cardinality::PatternSize;
use crate::comparison::Sides;
use crate::expression::{Expr, Operation};
use crate::logical::{Node, Op};
use crate::physical::{Join, Method, ValueKeys};
use crate::search::Requirement;
use crate::{Plan, Result, Var};

/// A row may come three times for each `=` that is a key.
const MOST_VALUE_KEYS: usize = 2;
/// What a computed term may take for as long as the query runs, if rows are joined on it.
const TERM_BYTES: f64 = 1024.0;

impl Lowering<'_> {
    pub(super) fn expression_join(
        &mut self,
        mut halves: [Node; 2],
        mut conditions: Vec<Expr>,
        required: Requirement,
    ) -> Result<Plan> {
        let sides = Sides(halves.each_ref().map(Node::scope));
        let is_plain = halves.each_ref().map(|half| {
            half.nodes().all(|it| matches!(it.op, Op::Join | Op::Pattern(_) | Op::Path(_)))
        });
        let mut rows = 0.0;
        for pattern in halves.iter().flat_map(Node::nodes).filter_map(Node::pattern) {
            rows += PatternSize::of(pattern, self.statistics)?.rows;
        }
        let has_room = rows * TERM_BYTES <= self.memory as f64;
        // By side, the keys that it must work out.
        let mut keys: [Vec<(Var, Expr)>; 2] = Default::default();
        conditions.retain(|condition| {
            let Some(operands) =
                sides.operands(&Operation::SameTerm, condition).filter(|_| has_room)
            else {
                return true;
            };
            // A variable of plain patterns is the key itself, so that an index can find it.
            let own = [1, 0].into_iter().find_map(|side| match *operands[side] {
                Expr::Var(var)
                    if is_plain[side]
                        && !sides.0[1 - side].maybe.contains(&var)
                        && keys[1 - side].iter().all(|it| it.0 != var) =>
                {
                    Some((side, var))
                }
                _ => None,
            });
            let key = own.map_or_else(|| self.variables.hidden(), |(_, var)| var);
            for side in (0..2).filter(|&side| own.is_none_or(|(it, _)| it != side)) {
                keys[side].push((key, operands[side].clone()));
            }
            false
        });
        let spans = |it: &Expr| it.equated().is_some() && sides.are_equated_by(it);
        let rechecked = Vec::from_iter(conditions.extract_if(.., |it| spans(it)));
        let can_look_up = rechecked.is_empty() && keys.iter().any(Vec::is_empty);
        for (side, keys) in keys.into_iter().enumerate() {
            if !(can_look_up && keys.is_empty()) {
                let half = std::mem::replace(&mut halves[side], Node::unit());
                let half = filtered(half, side, &sides, &mut conditions);
                let add = |it: Node, (key, expr)| {
                    it.then(Op::Extend(key, expr)).filter(vec![Expr::Bound(key)])
                };
                halves[side] = keys.into_iter().fold(half, add);
            }
        }
        if can_look_up {
            return self.lower(&Node::join(halves).filter(conditions), required);
        }
        let [left, right] = halves.map(|half| self.lower(&half, Requirement::default()));
        let mut plans = [left?, right?];
        for condition in rechecked.iter().take(MOST_VALUE_KEYS) {
            let by_value = sides.operands(&Operation::Equal, condition);
            let by_term = || sides.operands(&Operation::SameTerm, condition);
            let Some([a, b]) = by_value.or_else(by_term) else { continue };
            let key = self.variables.hidden();
            let mut keyed = |plan, operand: &Expr, side| {
                let (plan, of) = self.as_column(plan, operand.clone());
                plan.value_keys(ValueKeys { var: key, of, side: by_value.map(|_| side) })
            };
            let [left, right] = plans;
            plans = [keyed(left, a, Side::Left), keyed(right, b, Side::Right)];
        }
        // The table of a side without outer rows is built once for all the chunks.
        plans.sort_by(|a, b| {
            let is_repeated = |it: &Plan| it.rows > CHUNK_ROWS && it.reads_outer_rows();
            is_repeated(a).cmp(&is_repeated(b)).then(a.rows.total_cmp(&b.rows))
        });
        let [build, probe] = plans;
        let keys = probe.hash_keys(&build);
        let pairs = probe.join_by(build, Join::inner(Method::Hash, keys));
        let rows = pairs.rows;
        rechecked.into_iter().fold(pairs, Plan::filter).with_rows(rows).filter_low(conditions)
    }
}
