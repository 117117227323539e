//! Join steps, and what they promise.

use super::{Column, Cost, Plan, Side, Step};
use crate::Var;
use crate::clause::JoinKind;
use crate::comparison::Band;
use crate::expression::Expr;

/// A join of a left and a right input. Two rows match if they agree on every variable that both
/// bind, and meet the condition.
#[derive(Debug, Clone)]
pub struct Join {
    /// What is made of the matches.
    pub kind: JoinKind,
    /// How pairs of rows are found.
    pub method: Method,
    /// The variables by which they are found. Without any, it is a cross product.
    pub keys: Vec<Var>,
    /// What must be true of the two rows together.
    pub condition: Option<Expr>,
    /// For a hash join, what the condition bounds, which makes it a band join.
    pub bands: Vec<Band>,
    /// Whether the condition says nothing else.
    pub bands_suffice: bool,
}

/// How a join finds pairs of rows. All but `Bind` keep the order of the left input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Both inputs are sorted by the keys, and each seeks past the gaps in the other.
    Merge,
    /// The right input is put in a table that the left probes. A sole key may be unbound.
    Hash,
    /// The right input is a scan or a walk, made for each left row with its keys filled in.
    Lookup,
    /// The right input is run for a chunk of left rows at a time. It reads their keys from
    /// [`Step::Outer`], and says in this variable for which of them each of its rows is.
    Bind(Var),
    /// There are several right inputs: scans that each leave only this variable open once the
    /// keys are filled in, and ascend by it. They leapfrog to the terms that all of them have.
    Intersect(Var),
}

impl Join {
    pub(crate) fn inner(method: Method, keys: Vec<Var>) -> Self {
        Self {
            kind: JoinKind::Inner,
            method,
            keys,
            condition: None,
            bands: Vec::new(),
            bands_suffice: false,
        }
    }
}

impl Plan {
    /// The variables that both plans have.
    pub(crate) fn shared(&self, other: &Self) -> Vec<Var> {
        self.vars().filter(|&var| other.place(var).is_some()).collect()
    }

    /// The keys for a hash join: the shared variables that are always bound, or else any one.
    pub(crate) fn hash_keys(&self, other: &Self) -> Vec<Var> {
        let shared = self.shared(other);
        let certain: Vec<Var> =
            shared.iter().copied().filter(|&v| self.binds(v) && other.binds(v)).collect();
        if certain.is_empty() { shared.into_iter().take(1).collect() } else { certain }
    }

    /// The longest common prefix of the two orders.
    pub(crate) fn common_order(&self, other: &Self) -> &[Var] {
        &self.order[..self.order.iter().zip(&other.order).take_while(|(a, b)| a == b).count()]
    }

    /// Whether both plans are sorted, in the same way, on all the variables that they share.
    pub(crate) fn merges_with(&self, other: &Self) -> bool {
        let sorted = self.common_order(other).len();
        sorted > 0 && sorted == self.vars().filter(|&var| other.place(var).is_some()).count()
    }

    /// A merge join if [`merges_with`](Self::merges_with), else a hash join that builds its table
    /// from the smaller input.
    pub(crate) fn join(self, other: Self) -> Self {
        let (small, large) = if other.rows < self.rows { (other, self) } else { (self, other) };
        if small.merges_with(&large) {
            let keys = small.common_order(&large).to_vec();
            small.join_by(large, Join::inner(Method::Merge, keys))
        } else {
            let keys = large.hash_keys(&small);
            large.join_by(small, Join::inner(Method::Hash, keys))
        }
    }

    /// This plan as an input of a join on `keys`.
    pub(crate) fn side(&self, keys: &[Var]) -> Side {
        let distinct =
            keys.iter().filter_map(|&var| self.column(var)).map(|column| column.distinct);
        let is_sorted = self.order.first().is_some_and(|var| keys.contains(var));
        Side {
            cost: self.cost,
            rows: self.rows,
            keys: distinct.product::<f64>().min(self.rows),
            is_sorted,
        }
    }

    /// The pairs that agree on `vars`, by the usual assumption that the side with fewer distinct
    /// keys finds them all on the other. Keys are seldom independent, so each after the most
    /// selective counts for less.
    pub(crate) fn pairs(&self, right: &Self, vars: &[Var]) -> f64 {
        let spread = |&var: &Var| {
            self.column_or_unbound(var).distinct.max(right.column_or_unbound(var).distinct)
        };
        let mut spreads: Vec<f64> = vars.iter().map(spread).collect();
        spreads.sort_by(|a, b| b.total_cmp(a));
        let damped = spreads.iter().zip(0..).map(|(spread, rank)| spread.powf(0.5f64.powi(rank)));
        self.rows * right.rows / damped.product::<f64>().max(1.0)
    }

    /// The pairs that `join` finds with `right`, and what that costs.
    pub(crate) fn price(&self, right: &Self, join: &Join) -> (f64, Cost) {
        let ours = self.side(&join.keys);
        let theirs = right.side(&join.keys);
        let pairs = if let Method::Bind(_) = join.method {
            right.rows
        } else {
            self.pairs(right, &join.keys)
        };
        let is_tested = join.kind.gives_pairs() || join.condition.is_some();
        let within = pairs * join.bands.iter().map(Band::selectivity).product::<f64>();
        // A band leads straight to a row that matches, if there is one.
        let is_quick = !is_tested || join.kind.needs_one() && !join.bands.is_empty();
        // A condition that is mostly true soon finds one too, unless all the rows are read first.
        let is_likely = join.kind.needs_one()
            && join.method != Method::Lookup
            && join.condition.iter().all(|it| it.selectivity() > 0.8);
        let made = if is_quick || is_likely { within.min(self.rows) } else { within };
        let mut cost = match join.method {
            Method::Merge => Cost::merge(ours, theirs, made),
            Method::Hash => {
                Cost::hash(ours, theirs, join.keys.len(), join.kind.needs_match(), made)
            }
            Method::Lookup | Method::Intersect(_) => {
                let search = Cost::search(
                    if ours.is_sorted { right.rows } else { 0.0 },
                    ours.keys,
                    ours.is_sorted,
                    2.0,
                );
                Cost::lookup(ours, search, made, made)
            }
            Method::Bind(_) => Cost::bind(ours, right.cost.total(), made),
        };
        cost.stream += made * join.condition.as_ref().map_or(0.0, Expr::cost);
        if let Some(first) = join.bands.first() {
            let is_searched = join.bands.len() == 1;
            cost = cost.banded(
                ours,
                theirs,
                if is_searched { 0.0 } else { pairs * first.selectivity() },
            );
        }
        (pairs, cost)
    }

    pub(crate) fn join_by(self, right: Self, join: Join) -> Self {
        let (mut pairs, cost) = self.price(&right, &join);
        let shared = self.shared(&right);
        let mut columns = self.columns.clone();
        let mut order = self.order.clone();
        let mut matched =
            self.rows * (right.side(&shared).keys / self.side(&shared).keys.max(1.0)).min(1.0);
        if let Method::Bind(tag) = join.method {
            matched = right.column_or_unbound(tag).distinct;
            order.clear();
        } else if shared.len() > join.keys.len() {
            pairs = self.pairs(&right, &shared);
        }
        let within: f64 = join.bands.iter().map(Band::selectivity).product();
        pairs *= join.condition.as_ref().map_or(1.0, Expr::selectivity).min(within);
        matched = matched.min(pairs).min(self.rows);
        let is_inner = join.kind == JoinKind::Inner;
        let added = right
            .columns
            .iter()
            .filter(|it| join.kind.gives_pairs() && join.method != Method::Bind(it.var));
        for theirs in added {
            match self.place(theirs.var).map(|place| &mut columns[place]) {
                Some(ours) if is_inner => {
                    ours.distinct = ours.distinct.min(theirs.distinct);
                    ours.certain = ours.certain || theirs.certain;
                }
                Some(_) => {}
                None => columns.push(Column { certain: theirs.certain && is_inner, ..*theirs }),
            }
        }
        let rows = match join.kind {
            JoinKind::Inner => pairs,
            JoinKind::Left => pairs + self.rows - matched,
            JoinKind::Semi => matched,
            // Nobody asks for the exceptions to a rule that has none.
            JoinKind::Anti | JoinKind::Minus(_) => (self.rows - matched).max(self.rows / 4.0),
            JoinKind::Mark(var) | JoinKind::Count(var) | JoinKind::LeftCount(var) => {
                columns.push(Column { var, certain: true, distinct: 2.0 });
                self.rows
            }
        };
        Self {
            inputs: vec![self, right],
            order,
            cost,
            ..Self::leaf(Step::Join(join), columns, rows)
        }
        .with_rows(rows)
    }
}
