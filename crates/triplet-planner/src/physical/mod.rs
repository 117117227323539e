//! The physical plan: a tree of operators as plain data, each with its algorithm, its order, its
//! partitioning and its estimate.

mod cost;
mod finish;
mod join;
mod materialize;
mod partition;
mod place;
mod prune;
mod repeats;
mod service;
mod step;

pub(crate) use cost::{Cost, DEAR, Side};
pub use join::{Join, Method};
pub use partition::Partitioning;
pub use step::{Extension, Grouping, Identity, Step, Trial, ValueKeys, Walk};
use triplet_index::Bucket;

use crate::cardinality::PatternSize;
use crate::clause::{SortKey, Table};
use crate::comparison::Scope;
use crate::expression::Expr;
use crate::switches::{Rewrite, Rewrites};
use crate::{Pattern, Var};

/// An operator, its inputs, and what it promises about its rows.
#[derive(Debug, Clone)]
pub struct Plan {
    /// What it does.
    pub step: Step,
    /// What it does it to.
    pub inputs: Vec<Plan>,
    /// The columns of its rows.
    pub columns: Vec<Column>,
    /// The variables by whose ids its rows ascend, most significant first. They are always bound,
    /// and to stored terms.
    pub order: Vec<Var>,
    /// How many rows it is expected to give.
    pub rows: f64,
    /// How its rows are cut into morsels.
    pub partitioning: Partitioning,
    /// Whether all its rows will be read, so that working ahead is never wasted.
    pub is_drained: bool,
    /// Tells it from the other operators of its query.
    pub number: u32,
    pub(crate) cost: Cost,
    /// How many rows one of its joins could give on skewed data, if that is far more than expected.
    pub(crate) most_rows: f64,
    /// Those that put it here.
    pub(crate) rewrites: Rewrites,
}

/// One column of a plan's rows.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    /// The variable that it binds.
    pub var: Var,
    /// Whether every row binds it.
    pub certain: bool,
    /// How many distinct atoms it is expected to hold.
    pub distinct: f64,
}

impl PatternSize {
    pub(crate) fn columns(&self, pattern: &Pattern) -> Vec<Column> {
        let column =
            |(role, var)| Column { var, certain: true, distinct: self.distinct[role as usize] };
        pattern.vars().map(column).collect()
    }
}

impl Plan {
    pub(crate) fn leaf(step: Step, columns: Vec<Column>, rows: f64) -> Self {
        Self {
            step,
            inputs: Vec::new(),
            columns,
            order: Vec::new(),
            rows,
            partitioning: Partitioning::Rows,
            is_drained: true,
            number: 0,
            most_rows: 0.0,
            rewrites: Rewrites::default(),
            cost: Cost::of_rows(rows),
        }
    }

    /// A scan that reads `touched` rows to find the matches.
    pub(crate) fn scan(
        pattern: &Pattern,
        bucket: Bucket,
        size: &PatternSize,
        touched: f64,
    ) -> Self {
        let plan =
            Self::leaf(Step::Scan(pattern.clone(), bucket), size.columns(pattern), size.rows);
        Self { order: pattern.order(bucket), cost: Cost::scan(touched, size.rows), ..plan }
    }

    pub(crate) fn table(table: Table) -> Self {
        let rows = table.rows.len() as f64;
        let column =
            |(place, &var)| Column { var, certain: table.is_full(place), distinct: rows.max(1.0) };
        let columns = table.vars.iter().enumerate().map(column).collect();
        Self::leaf(Step::Table(table), columns, rows)
    }

    /// One row with no columns: the matches of the empty pattern.
    pub(crate) fn unit() -> Self {
        Self::table(Table { vars: Vec::new(), rows: [Vec::new()].into() })
    }

    /// `step` over this plan, promising what this plan does.
    pub(crate) fn then(self, step: Step) -> Self {
        let columns = self.columns.clone();
        let order = self.order.clone();
        Self {
            step,
            columns,
            order,
            rows: self.rows,
            partitioning: Partitioning::Rows,
            is_drained: true,
            number: 0,
            most_rows: 0.0,
            rewrites: Rewrites::default(),
            cost: self.cost,
            inputs: vec![self],
        }
    }

    /// This plan with just these columns.
    pub(crate) fn project(self, vars: &[Var]) -> Self {
        let columns = vars.iter().map(|&var| self.column_or_unbound(var)).collect();
        let mut plan = Self { columns, ..self.then(Step::Project) };
        plan.trim_order();
        plan
    }

    pub(crate) fn filter(self, condition: Expr) -> Self {
        let required = condition.requires();
        let rows = self.rows;
        // The ranges of the scans below have already counted for such a condition.
        let share =
            if self.is_narrowed_on(&condition.vars()) { 1.0 } else { condition.selectivity() };
        let each = 5.0 + condition.cost().max(15.0);
        let mut plan = self.then(Step::Filter(condition)).with_rows(rows * share);
        plan.columns.iter_mut().for_each(|column| column.certain |= required.contains(&column.var));
        plan.cost.stream += each * rows;
        plan
    }

    fn is_narrowed_on(&self, vars: &[Var]) -> bool {
        match (&self.step, vars) {
            (Step::Scan(pattern, _), &[var]) => pattern
                .triple
                .iter()
                .zip(&pattern.ids)
                .any(|(slot, ids)| slot.var() == Some(var) && ids.ranges().is_some()),
            (_, &[var]) => {
                self.inputs.iter().any(|input| input.binds(var) && input.is_narrowed_on(vars))
            }
            _ => false,
        }
    }

    pub(crate) fn value_keys(self, keys: ValueKeys) -> Self {
        let column = Column { var: keys.var, certain: true, ..self.column_or_unbound(keys.of) };
        let mut plan = self.then(Step::ValueKeys(keys));
        plan.columns.push(column);
        plan
    }

    pub(crate) fn extend(self, var: Var, value: Expr) -> Self {
        let certain = value.is_certain(|var| self.binds(var));
        let distinct = value.vars().into_iter().map(|var| self.column_or_unbound(var).distinct);
        let distinct = distinct.product::<f64>().min(self.rows).max(1.0);
        let cost = value.cost() * self.rows;
        let mut plan = self.then(Step::Extend(Extension { var, value, identity: Identity::Store }));
        plan.cost.stream += cost;
        match plan.place(var) {
            Some(place) => plan.columns[place].certain |= certain,
            None => plan.columns.push(Column { var, certain, distinct }),
        }
        plan
    }

    pub(crate) fn distinct(self) -> Self {
        let rows =
            self.columns.iter().map(|column| column.distinct).product::<f64>().min(self.rows);
        let stream = self.cost.stream + 10.0 * self.rows;
        let is_sorted = self.order.len() == self.columns.len();
        let step = if is_sorted { Step::SortedDistinct } else { Step::HashDistinct };
        Self { cost: Cost { stream, ..self.cost }, ..self.then(step).with_rows(rows) }
    }

    /// The rows of all the branches, with these columns.
    pub(crate) fn union(branches: Vec<Self>, vars: impl IntoIterator<Item = Var>) -> Self {
        let column = |var| {
            let distinct =
                branches.iter().filter_map(|branch| branch.column(var)).map(|it| it.distinct);
            let distinct = distinct.sum::<f64>().max(1.0);
            Column { var, certain: branches.iter().all(|branch| branch.binds(var)), distinct }
        };
        let rows = branches.iter().map(|branch| branch.rows).sum();
        let mut plan = Self::leaf(Step::Union, vars.into_iter().map(column).collect(), rows);
        plan.cost.stream += branches.iter().map(|branch| branch.cost.total()).sum::<f64>();
        Self { inputs: branches, ..plan }
    }

    /// With another estimate, which no column's distinct atoms exceed.
    pub(crate) fn with_rows(mut self, rows: f64) -> Self {
        self.rows = rows.min(1e30);
        self.columns
            .iter_mut()
            .for_each(|column| column.distinct = column.distinct.min(rows.max(1.0)));
        self
    }

    /// Where `var` stands among the columns.
    pub fn place(&self, var: Var) -> Option<usize> {
        self.columns.iter().position(|column| column.var == var)
    }

    /// The column that binds `var`.
    pub fn column(&self, var: Var) -> Option<Column> {
        self.place(var).map(|place| self.columns[place])
    }

    pub(crate) fn column_or_unbound(&self, var: Var) -> Column {
        self.column(var).unwrap_or(Column { var, certain: false, distinct: 1.0 })
    }

    /// The variables of the columns.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.columns.iter().map(|column| column.var)
    }

    /// Whether every row binds `var`.
    pub fn binds(&self, var: Var) -> bool {
        self.column(var).is_some_and(|column| column.certain)
    }

    /// Whether its rows are already as `ORDER BY` would put them, since ids are in that order.
    pub(crate) fn is_sorted_by(&self, keys: &[SortKey]) -> bool {
        matches!(keys, [SortKey { var, descending: false }] if self.order.first() == Some(var))
    }

    pub(crate) fn scope(&self) -> Scope {
        Scope {
            maybe: self.vars().collect(),
            certain: self.vars().filter(|&it| self.binds(it)).collect(),
        }
    }

    /// This plan, or `other` if there is no room for what this one must hold.
    pub(crate) fn falling_back_on(self, other: Self) -> Self {
        let mut plan = Self { order: Vec::new(), ..self.then(Step::Fallback(None)) };
        plan.inputs.push(other);
        plan
    }

    /// This plan, or `other` if so many `rows` take it more than this `cost`.
    pub(crate) fn on_trial(self, rows: f64, cost: f64, other: Self) -> Self {
        /// About what a batch of work costs.
        const STEP: f64 = 20_000.0;
        /// The rows of a trial are held.
        const MOST_ROWS: f64 = 10_000.0;
        let steps = 16 + (cost / STEP) as u64;
        let trial = Trial { rows: rows.clamp(1.0, MOST_ROWS) as u64, steps };
        Self { step: Step::Fallback(Some(trial)), ..self.falling_back_on(other) }
    }

    pub(crate) fn made_by(mut self, rewrite: Rewrite) -> Self {
        self.rewrites.add(rewrite);
        self
    }

    /// It and all the operators below it, each with its depth.
    pub fn operators(&self) -> impl Iterator<Item = (&Self, usize)> {
        let mut open = vec![(self, 0)];
        std::iter::from_fn(move || {
            let (plan, depth) = open.pop()?;
            open.extend(plan.inputs.iter().rev().map(|input| (input, depth + 1)));
            Some((plan, depth))
        })
    }

    fn trim_order(&mut self) {
        let kept = self.order.iter().take_while(|&&var| self.place(var).is_some()).count();
        self.order.truncate(kept);
    }
}
