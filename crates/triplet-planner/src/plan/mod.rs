//! Plans: trees of operators, as plain data.

mod join;
mod prune;

use std::sync::Arc;

pub use join::{Join, Method};
use triplet_dictionary::Id;
use triplet_index::{Bucket, Role};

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
    /// The variables by whose ids its rows ascend, most significant first.
    pub order: Vec<Var>,
    /// How many rows it is expected to give.
    pub rows: f64,
    /// Tells it from the other operators of its query.
    pub number: u32,
}

/// Rows given in a plan.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Table {
    /// The variables.
    pub vars: Vec<Var>,
    /// An id for each variable. [`Id::NONE`] leaves it unbound.
    pub rows: Arc<[Vec<Id>]>,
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

/// The operators. Each gives the columns that its [`Plan`] lists, in that order.
#[derive(Debug, Clone)]
pub enum Step {
    /// The matches of a pattern, in the order of a bucket.
    Scan(Pattern, Bucket),
    /// Rows given in the plan.
    Table(Table),
    /// A join of two inputs, in the order of the first.
    Join(Join),
    /// The input's rows. A column that it lacks is unbound.
    Project,
    /// The input's rows, each once.
    Distinct,
    /// The input's rows after the first `offset`, and at most `limit` of them.
    Slice {
        /// Rows to skip.
        offset: u64,
        /// Rows to keep.
        limit: Option<u64>,
    },
    /// One row, with the number of the input's rows in every column.
    Count,
}

impl Plan {
    pub(crate) fn scan(
        pattern: Pattern,
        bucket: Bucket,
        rows: f64,
        distinct: impl Fn(Role, Var) -> f64,
    ) -> Self {
        let column = |(role, var)| Column { var, certain: true, distinct: distinct(role, var) };
        let (columns, order) = (pattern.vars().map(column).collect(), pattern.order(bucket));
        Self {
            step: Step::Scan(pattern, bucket),
            inputs: Vec::new(),
            columns,
            order,
            rows,
            number: 0,
        }
    }

    /// One row with no columns: the matches of the empty pattern.
    pub(crate) fn unit() -> Self {
        let step = Step::Table(Table { vars: Vec::new(), rows: Arc::new([Vec::new()]) });
        Self {
            step,
            inputs: Vec::new(),
            columns: Vec::new(),
            order: Vec::new(),
            rows: 1.0,
            number: 0,
        }
    }

    /// `step` over this plan, promising what this plan does.
    pub(crate) fn then(self, step: Step) -> Self {
        let (columns, order, rows) = (self.columns.clone(), self.order.clone(), self.rows);
        Self { step, inputs: vec![self], columns, order, rows, number: 0 }
    }

    /// This plan with just these columns.
    pub(crate) fn project(self, vars: &[Var]) -> Self {
        let unbound = |var| Column { var, certain: false, distinct: 1.0 };
        let columns = vars.iter().map(|&var| self.column(var).unwrap_or(unbound(var))).collect();
        let mut plan = Self { columns, ..self.then(Step::Project) };
        plan.trim_order();
        plan
    }

    /// Where `var` stands among the columns.
    pub fn place(&self, var: Var) -> Option<usize> {
        self.columns.iter().position(|column| column.var == var)
    }

    /// The column that binds `var`.
    pub fn column(&self, var: Var) -> Option<Column> {
        self.place(var).map(|place| self.columns[place])
    }

    /// The variables of the columns.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.columns.iter().map(|column| column.var)
    }

    /// Whether every row binds `var`.
    pub fn binds(&self, var: Var) -> bool {
        self.column(var).is_some_and(|column| column.certain)
    }

    pub(crate) fn assign_numbers(&mut self, next: &mut u32) {
        (self.number, *next) = (*next, *next + 1);
        self.inputs.iter_mut().for_each(|input| input.assign_numbers(next));
    }

    fn trim_order(&mut self) {
        let kept = self.order.iter().take_while(|&&var| self.place(var).is_some()).count();
        self.order.truncate(kept);
    }
}
