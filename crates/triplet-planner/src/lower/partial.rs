//! Aggregates over rows that each stand for many, and that are worked out in stages.
//!
//! A *weight* is a variable that says for how many rows a row stands. After a join the weights of
//! both sides multiply, and one that an `OPTIONAL` leaves unbound is 1.

use triplet_dictionary::Id;

use crate::expression::{Aggregate, AggregateFunction, Expr, Operation};
use crate::variable::VarSet;
use crate::{Constants, Plan, Var, Variables};

/// An aggregate, as what is left to do of it.
#[derive(Clone)]
struct Partial {
    aggregate: Aggregate,
    /// Whether its argument is the result of an earlier stage.
    is_begun: bool,
    /// The weight that is already counted in that.
    includes: Option<Var>,
}

/// The aggregates of one grouping.
pub(super) struct Partials {
    all: Vec<Partial>,
    /// Each `AVG`, with the sum and the count in its place.
    averages: Vec<[Var; 3]>,
}

pub(super) fn integer(value: i64) -> Expr {
    Expr::Constant(Constants::inline(value).unwrap_or(Id::NONE))
}

/// The number of the rows that have these `weights`.
pub(super) fn row_count(var: Var, weights: &[Var]) -> Aggregate {
    let aggregate =
        Aggregate { var, function: AggregateFunction::Count, argument: None, distinct: None };
    Partial { aggregate, is_begun: false, includes: None }.weighted(weights)
}

impl Partial {
    /// Whether a stage that has its variables can do some of it.
    fn can_begin(&self) -> bool {
        self.aggregate.distinct.is_none() && !self.aggregate.vars().is_empty()
    }

    fn weighted(&self, weights: &[Var]) -> Aggregate {
        use Operation::{Coalesce, If, SameTerm, Weigh};
        let aggregate = self.aggregate.clone();
        let weights = weights.iter().filter(|&&weight| Some(weight) != self.includes);
        let mut factors = Vec::from_iter(weights.copied().map(Expr::Var));
        let counts = aggregate.function == AggregateFunction::Count;
        if aggregate.ignores_repeats() || factors.is_empty() && !(counts && self.is_begun) {
            return aggregate;
        }
        let or_zero = |expr| Expr::Apply(Coalesce, vec![expr, integer(0)]);
        let value = match aggregate.argument {
            Some(value) if !counts => value,
            None => integer(1),
            Some(count) if self.is_begun => {
                factors.push(or_zero(count));
                integer(1)
            }
            Some(counted) => {
                let has_value = Expr::Apply(SameTerm, vec![counted.clone(), counted]);
                or_zero(Expr::Apply(If, vec![has_value, integer(1), integer(0)]))
            }
        };
        factors.insert(0, value);
        let argument = Some(Expr::Apply(Weigh, factors));
        Aggregate { function: AggregateFunction::Sum, argument, ..aggregate }
    }
}

impl Partials {
    /// `None` if one of them needs each row: `GROUP_CONCAT`, or an argument that depends on chance.
    pub(super) fn of(aggregates: &[Aggregate], variables: &mut Variables) -> Option<Self> {
        use AggregateFunction::{Avg, Count, Sum};
        let mut partials = Self { all: Vec::new(), averages: Vec::new() };
        for aggregate in aggregates {
            let mut add = |var, function| {
                let aggregate = Aggregate { var, function, ..aggregate.clone() };
                partials.all.push(Partial { aggregate, is_begun: false, includes: None });
            };
            match &aggregate.function {
                _ if !aggregate.argument.iter().all(Expr::is_deterministic) => return None,
                function if aggregate.ignores_repeats() || matches!(function, Count | Sum) => {
                    add(aggregate.var, function.clone())
                }
                Avg => {
                    let [sum, count] = [(); 2].map(|()| variables.hidden());
                    add(sum, Sum);
                    add(count, Count);
                    partials.averages.push([aggregate.var, sum, count]);
                }
                _ => return None,
            }
        }
        Some(partials)
    }

    /// Whether any of them depends on how often a row comes.
    pub(super) fn count(&self) -> bool {
        !self.all.iter().all(|it| it.aggregate.ignores_repeats())
    }

    /// The variables that are still read if each is begun whose own are all `private`.
    pub(super) fn read_beyond(&self, private: &VarSet) -> VarSet {
        let waiting = self.all.iter().filter(|it| !is_within(it, private));
        waiting.flat_map(|it| it.aggregate.vars()).collect()
    }

    /// The variables of those that may have a value even where their variables have none.
    pub(super) fn read_leniently(&self) -> VarSet {
        let is_lenient = |it: &&Partial| !matches!(it.aggregate.argument, Some(Expr::Var(_)));
        self.all.iter().filter(is_lenient).flat_map(|it| it.aggregate.vars()).collect()
    }

    /// A stage of each whose variables are all `private`, for rows that have these `weights`, in a
    /// grouping that gives the weight `total`.
    pub(super) fn begin(
        &mut self,
        private: &VarSet,
        weights: &[Var],
        total: Option<Var>,
        variables: &mut Variables,
    ) -> Vec<Aggregate> {
        let begin = |partial: &mut Partial| {
            let stage = Aggregate { var: variables.hidden(), ..partial.weighted(weights) };
            partial.aggregate.argument = Some(Expr::Var(stage.var));
            partial.is_begun = true;
            partial.includes = total;
            stage
        };
        self.all.iter_mut().filter(|it| is_within(it, private)).map(begin).collect()
    }

    /// Their last stage, for rows that have these `weights`.
    pub(super) fn weighted(&self, weights: &[Var]) -> Vec<Aggregate> {
        self.all.iter().map(|it| it.weighted(weights)).collect()
    }

    /// Their results, from the `groups` of the last stage.
    pub(super) fn finish(&self, mut groups: Plan) -> Plan {
        for column in &mut groups.columns {
            let mut all = self.all.iter().map(|it| &it.aggregate);
            column.certain |=
                all.any(|it| it.var == column.var && it.function == AggregateFunction::Count);
        }
        self.averages.iter().fold(groups, |groups, &[var, sum, count]| {
            let [sum, count] = [sum, count].map(Expr::Var);
            let mean = Expr::Apply(Operation::Divide, vec![sum.clone(), count.clone()]);
            groups.extend(var, Expr::Apply(Operation::If, vec![count, mean, sum]))
        })
    }
}

fn is_within(partial: &Partial, private: &VarSet) -> bool {
    partial.can_begin() && partial.aggregate.vars().iter().all(|var| private.contains(var))
}
