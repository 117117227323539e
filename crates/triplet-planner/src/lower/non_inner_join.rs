//! `OPTIONAL`, `MINUS` and `EXISTS`: which method joins them, and how low among the other joins.

use super::{CHEAP, CHUNK_ROWS, Lowering, in_order_of};
use crate::access;
use crate::cardinality::PatternSize;
use crate::clause::JoinKind;
use crate::expression::Expr;
use crate::logical::{Correlation, Node, NonInnerJoin, Op, Outer};
use crate::physical::{Column, Join, Method, Step};
use crate::rewrite::seeded;
use crate::search::Requirement;
use crate::{Plan, Result, Var};

impl Lowering<'_> {
    /// A non-inner join under a filter of `conditions`.
    pub(super) fn non_inner_join(
        &mut self,
        node: &Node,
        join: &NonInnerJoin,
        conditions: Vec<Expr>,
        required: Requirement,
    ) -> Result<Plan> {
        let NonInnerJoin { kind, correlation, .. } = join;
        let right = &node.inputs[1];
        let condition = Expr::all(join.conditions.clone());
        let mut shared = node.inputs[0].certain.intersection(&right.certain).copied();
        let order = required.order.or_else(|| shared.next().filter(|_| required.limit.is_none()));
        let mut compared = join.conditions.iter().flat_map(Expr::vars);
        let compared = compared.find(|var| node.inputs[0].certain.contains(var));
        let wanted = in_order_of(compared, &node.inputs[0], Requirement { order, ..required });
        let left = self.lower(&node.inputs[0], wanted)?;
        if let Correlation::Dependent(outer) = correlation {
            return self
                .bind_through(left, right, outer, kind.clone(), condition)?
                .filter_low(conditions);
        }
        if right.calls_service() && left.vars().any(|var| right.maybe.contains(&var)) {
            return self.bind(left, right, kind.clone(), condition)?.filter_low(conditions);
        }
        let share = required.share_of(&left);
        if join.conditions.iter().any(Expr::is_joinable) && !right.calls_service() {
            return self.non_inner_theta_join(&left, right, join, required)?.filter_low(conditions);
        }
        let adds_only = matches!(kind, JoinKind::Left | JoinKind::Mark(_));
        let is_repeatable = conditions.iter().chain(&condition).all(Expr::is_deterministic);
        if adds_only && conditions.is_empty() || !is_repeatable {
            return self
                .cheapest(left, right, kind, condition, share, false)?
                .filter_low(conditions);
        }
        // It drops rows, by itself or through its filter, so the joins above it gain if it is low.
        let mut needed = node.touches().unwrap_or_default();
        needed.extend(conditions.iter().flat_map(Expr::vars));
        let needed: Vec<Var> =
            needed.into_iter().filter(|&var| left.place(var).is_some()).collect();
        let fresh: Vec<Var> =
            node.maybe.iter().copied().filter(|&var| left.place(var).is_none()).collect();
        left.wrap_low((&needed, &fresh), 1.0, |left, keeps_order| {
            self.cheapest(left, right, kind, condition, share, keeps_order)?.filter_low(conditions)
        })
    }

    /// The join that costs least if this `share` of its rows is read.
    pub(super) fn cheapest(
        &mut self,
        left: Plan,
        right: &Node,
        kind: &JoinKind,
        condition: Option<Expr>,
        share: f64,
        keeps_order: bool,
    ) -> Result<Plan> {
        let shared: Vec<Var> = left.vars().filter(|var| right.maybe.contains(var)).collect();
        let join = |method, keys| Join {
            kind: kind.clone(),
            condition: condition.clone(),
            ..Join::inner(method, keys)
        };
        let mut options = Vec::new();
        if let Some((scan, filter)) = self.lookup(right, &left)? {
            let condition = Expr::all(filter.into_iter().chain(condition.clone()).collect());
            options.push((scan, Join { condition, ..join(Method::Lookup, shared.clone()) }));
        }
        let price = |(right, join): &(Plan, Join)| {
            left.price(right, join).1.of_share(share) - left.cost.of_share(share)
        };
        let few = 220.0 * left.rows * share * right.leaves() as f64;
        // A subquery would be worked out for each chunk.
        let is_whole =
            matches!(right.op, Op::Planned(_) | Op::Project(_) | Op::Distinct | Op::Slice(_));
        let may_gain = !shared.is_empty() && (!is_whole || left.rows <= CHUNK_ROWS);
        let can_bind = options.is_empty() && may_gain && !keeps_order && self.may_retry();
        if can_bind && few < CHEAP {
            options.push(self.bound(&left, right, kind.clone(), condition.clone())?);
        }
        if options.iter().all(|option| price(option) > CHEAP)
            && (options.is_empty() || self.may_retry())
        {
            let order = left.order.first().copied().filter(|var| shared.contains(var));
            let required = Requirement { order, limit: None };
            let alone = self.right_alone(&left, right, kind, condition.as_slice(), required)?;
            if can_bind && few >= CHEAP && few < alone.cost.total() {
                options.push(self.bound(&left, right, kind.clone(), condition.clone())?);
            }
            let sorted = left.common_order(&alone).to_vec();
            if !sorted.is_empty() {
                options.push((alone.clone(), join(Method::Merge, sorted)));
            }
            let keys = left.hash_keys(&alone);
            options.push((alone, join(Method::Hash, keys)));
        }
        let best =
            (0..options.len()).min_by(|&a, &b| price(&options[a]).total_cmp(&price(&options[b])));
        let (right, join) = options.swap_remove(best.unwrap_or_default());
        let is_lookup = join.method == Method::Lookup;
        let mut plan = left.join_by(right, join);
        if is_lookup {
            plan.inputs[1].rows = plan.inputs[0].pairs(&plan.inputs[1], &shared);
            plan.inputs[1].order = Vec::new();
        }
        if kind.gives_pairs() { self.with_skew(plan) } else { Ok(plan) }
    }

    /// The right input of a join, planned on its own.
    pub(super) fn right_alone(
        &mut self,
        left: &Plan,
        right: &Node,
        kind: &JoinKind,
        conditions: &[Expr],
        required: Requirement,
    ) -> Result<Plan> {
        if kind.gives_pairs() || !conditions.iter().all(Expr::is_deterministic) {
            return self.lower(right, required);
        }
        let needed = left.vars().chain(conditions.iter().flat_map(Expr::vars)).collect();
        self.lower_as_set(right, needed, required)
    }

    /// If `right` is one pattern that `left` gives keys for: its scan, and the filter on it.
    fn lookup(&self, right: &Node, left: &Plan) -> Result<Option<(Plan, Vec<Expr>)>> {
        let (core, filter) = match &right.op {
            Op::Filter(conditions) => (&right.inputs[0], conditions.clone()),
            _ => (right, Vec::new()),
        };
        // As the join's condition, the filter would see the left row.
        let is_exposed = |var: Var| !core.maybe.contains(&var) && left.place(var).is_some();
        let (Op::Pattern(pattern), false) =
            (&core.op, filter.iter().flat_map(Expr::vars).any(is_exposed))
        else {
            return Ok(None);
        };
        let size = PatternSize::of(pattern, self.statistics)?;
        let accesses = access::lookups(
            pattern,
            &size,
            |var| left.place(var).is_some(),
            None,
            self.statistics,
        )?;
        let access = access::cheapest(&accesses, left.order.first().copied(), left.rows);
        Ok(access.map(|access| (Plan::scan(pattern, access.bucket, &size, size.rows), filter)))
    }

    /// The bind join in which `right` starts from the rows of `left`.
    pub(super) fn bind(
        &mut self,
        left: Plan,
        right: &Node,
        kind: JoinKind,
        condition: Option<Expr>,
    ) -> Result<Plan> {
        let (right, join) = self.bound(&left, right, kind, condition)?;
        Ok(left.join_by(right, join))
    }

    /// Only what is always bound is passed in. The rest is compared afterwards, as in any join.
    fn bound(
        &mut self,
        left: &Plan,
        right: &Node,
        kind: JoinKind,
        condition: Option<Expr>,
    ) -> Result<(Plan, Join)> {
        // An endpoint is told all that is known, unless it matters which side binds a variable.
        let tells_all = right.calls_service() && !matches!(kind, JoinKind::Minus(_));
        let wanted = if tells_all { &right.maybe } else { &right.certain };
        let passed: crate::variable::VarSet =
            wanted.iter().copied().filter(|&var| left.binds(var)).collect();
        let outer = Outer { tag: self.variables.hidden(), maybe: passed.clone(), certain: passed };
        let right = seeded(right.clone(), &Node::leaf(Op::Outer(outer.clone())))?;
        self.untraced(|this| this.right_through(left, &right, &outer, kind, condition))
    }

    pub(super) fn bind_through(
        &mut self,
        left: Plan,
        right: &Node,
        outer: &Outer,
        kind: JoinKind,
        condition: Option<Expr>,
    ) -> Result<Plan> {
        let (right, join) = self.right_through(&left, right, outer, kind, condition)?;
        Ok(left.join_by(right, join))
    }

    fn right_through(
        &mut self,
        left: &Plan,
        right: &Node,
        outer: &Outer,
        kind: JoinKind,
        condition: Option<Expr>,
    ) -> Result<(Plan, Join)> {
        let mut columns: Vec<Column> =
            outer.maybe.iter().filter_map(|&var| left.column(var)).collect();
        let keys = columns.iter().map(|column| column.var).collect();
        columns.push(Column { var: outer.tag, certain: true, distinct: left.rows.max(1.0) });
        self.outer.insert(outer.tag, Plan::leaf(Step::Outer(outer.tag), columns, left.rows));
        let right = match kind.gives_pairs() || condition.is_some() {
            true => self.lower(right, Requirement::default())?,
            false => {
                let needed = left.vars().chain([outer.tag]).collect();
                self.lower_as_set(right, needed, Requirement::default())?
            }
        };
        Ok((right, Join { kind, condition, ..Join::inner(Method::Bind(outer.tag), keys) }))
    }
}
