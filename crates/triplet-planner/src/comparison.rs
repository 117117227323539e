//! Conditions that compare one input of a join with the other.

use crate::Var;
use crate::expression::{Expr, Function, Operation};
use crate::variable::VarSet;

/// The most operands of a `||` that are each made a join.
pub(crate) const MOST_ALTERNATIVES: usize = 8;

/// An expression over the right input of a join, whose value the left row bounds.
#[derive(Debug, Clone)]
pub struct Band {
    /// The expression.
    pub value: Expr,
    /// What bounds it.
    pub ends: Vec<End>,
}

/// A [bound](triplet_value::BandEnd) on a value, as expressions over the left input.
#[derive(Debug, Clone)]
pub struct End {
    /// What the value is compared with.
    pub of: Expr,
    /// Whether the value must not be greater, rather than not less.
    pub is_upper: bool,
    /// Whether it must not be equal either.
    pub is_strict: bool,
    /// What is added to `of`, or with `true` subtracted.
    pub offset: Option<(Expr, bool)>,
}

impl Band {
    pub(crate) fn is_closed(&self) -> bool {
        [false, true].iter().all(|&side| self.ends.iter().any(|end| end.is_upper == side))
    }

    /// A guess at the share of the rows that lie within it.
    pub(crate) fn selectivity(&self) -> f64 {
        if self.is_closed() { 0.01 } else { 0.4 }
    }
}

/// What one input of a join binds.
#[derive(Debug, Clone)]
pub(crate) struct Scope {
    pub(crate) maybe: VarSet,
    pub(crate) certain: VarSet,
}

/// The left and the right input of a join.
pub(crate) struct Sides(pub(crate) [Scope; 2]);

impl Sides {
    /// Whether an expression has the same value in a row of one side as in any pair made with it.
    pub(crate) fn decides(&self, side: usize, expr: &Expr) -> bool {
        let is_settled =
            |var: &Var| self.0[side].certain.contains(var) || !self.0[1 - side].maybe.contains(var);
        expr.is_deterministic() && expr.vars().iter().all(is_settled)
    }

    /// Whether only that side decides it.
    fn owns(&self, side: usize, expr: &Expr) -> bool {
        self.decides(side, expr) && !self.decides(1 - side, expr)
    }

    /// The two expressions with the left's first, and whether that exchanged them.
    fn orient<'a>(&self, [a, b]: [&'a Expr; 2]) -> Option<([&'a Expr; 2], bool)> {
        [([a, b], false), ([b, a], true)]
            .into_iter()
            .find(|([left, right], _)| self.owns(0, left) && self.owns(1, right))
    }

    /// The left's and the right's operand of a condition that applies `operation` to one of each.
    pub(crate) fn operands<'a>(
        &self,
        operation: &Operation,
        condition: &'a Expr,
    ) -> Option<[&'a Expr; 2]> {
        Some(self.orient(condition.binary(operation)?)?.0)
    }

    /// Whether a condition equates the two sides, or each of its alternatives does.
    pub(crate) fn are_equated_by(&self, condition: &Expr) -> bool {
        let spans = |it: &Expr| it.equated().is_some_and(|both| self.orient(both).is_some());
        spans(condition)
            || condition
                .alternatives()
                .is_some_and(|all| all.iter().all(|it| it.clone().conjuncts().iter().any(spans)))
    }

    /// Whether a condition is an inequality between the two sides, and so says no more than its band.
    pub(crate) fn are_ordered_by(&self, condition: &Expr) -> bool {
        condition.ascending().is_some_and(|both| self.orient(both).is_some())
    }

    /// The bands that the conditions imply, the narrowest first.
    pub(crate) fn bands(&self, conditions: &[Expr]) -> Vec<Band> {
        let mut bands: Vec<Band> = Vec::new();
        for (value, end) in conditions.iter().flat_map(|it| self.ends(it)) {
            match bands.iter_mut().find(|band| band.value == *value) {
                Some(band) => band.ends.push(end),
                None => bands.push(Band { value: value.clone(), ends: vec![end] }),
            }
        }
        bands.sort_by_key(|band| !band.is_closed());
        bands
    }

    fn ends<'a>(&self, condition: &'a Expr) -> Vec<(&'a Expr, End)> {
        let mut ends = Vec::new();
        let is_strict = matches!(condition, Expr::Apply(Operation::Less | Operation::Greater, _));
        if let Some(([left, right], is_upper)) =
            condition.ascending().and_then(|it| self.orient(it))
        {
            ends.push((right, End { of: left.clone(), is_upper, is_strict, offset: None }));
        }
        for Difference { operands, limit, is_upper } in condition.differences() {
            if let Some(([left, right], is_right_first)) = self.orient(operands)
                && self.decides(0, limit)
            {
                let offset = Some((limit.clone(), !is_right_first));
                let is_upper = is_upper == is_right_first;
                ends.push((right, End { of: left.clone(), is_upper, is_strict: false, offset }));
            }
        }
        ends
    }
}

/// That the first operand less the second is not above a limit, or not below it.
struct Difference<'a> {
    operands: [&'a Expr; 2],
    limit: &'a Expr,
    is_upper: bool,
}

impl Expr {
    pub(crate) fn binary(&self, operation: &Operation) -> Option<[&Self; 2]> {
        let Self::Apply(own, operands) = self else { return None };
        let [a, b] = &operands[..] else { return None };
        (own == operation).then_some([a, b])
    }

    /// The operands of `=` or `sameTerm`.
    pub(crate) fn equated(&self) -> Option<[&Self; 2]> {
        self.binary(&Operation::Equal).or_else(|| self.binary(&Operation::SameTerm))
    }

    /// The operands of an inequality, the lesser first.
    pub(crate) fn ascending(&self) -> Option<[&Self; 2]> {
        use Operation::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let descending = || self.binary(&Greater).or_else(|| self.binary(&GreaterOrEqual));
        (self.binary(&Less).or_else(|| self.binary(&LessOrEqual)))
            .or_else(|| descending().map(|[high, low]| [low, high]))
    }

    /// The operands of `||`, if they are few enough for a join each.
    pub(crate) fn alternatives(&self) -> Option<&[Self]> {
        let Self::Apply(Operation::Or, operands) = self else { return None };
        (2..=MOST_ALTERNATIVES).contains(&operands.len()).then_some(operands)
    }

    /// What it says of differences, as `?a - ?b < 1` and `ABS(?a - ?b) < 1` do.
    fn differences(&self) -> Vec<Difference<'_>> {
        let equal = self.binary(&Operation::Equal).into_iter().flat_map(|[a, b]| [[a, b], [b, a]]);
        let mut differences = Vec::new();
        for [low, high] in self.ascending().into_iter().chain(equal) {
            let mut add = |operands, limit, is_upper| {
                differences.push(Difference { operands, limit, is_upper })
            };
            if let Self::Apply(Operation::Call(Function::Abs), inner) = low
                && let Some([a, b]) = inner.first().and_then(|it| it.binary(&Operation::Subtract))
            {
                add([a, b], high, true);
                add([b, a], high, true);
            }
            low.binary(&Operation::Subtract).into_iter().for_each(|it| add(it, high, true));
            high.binary(&Operation::Subtract).into_iter().for_each(|it| add(it, low, false));
        }
        differences
    }

    /// The variables of two expressions that it compares, if a join could find the pairs of those.
    pub(crate) fn compared_vars(&self) -> Option<[Vec<Var>; 2]> {
        let differences = self.differences().into_iter().map(|it| it.operands);
        let pairs = self.equated().into_iter().chain(self.ascending()).chain(differences);
        let are_apart = |[a, b]: &[Vec<Var>; 2]| {
            a.iter().any(|var| !b.contains(var)) && b.iter().any(|var| !a.contains(var))
        };
        pairs.map(|pair| pair.map(Self::vars)).find(are_apart).filter(|_| self.is_deterministic())
    }

    /// Whether a join could be made on it, or on each of its alternatives.
    pub(crate) fn is_joinable(&self) -> bool {
        let has_one =
            |it: &Self| it.clone().conjuncts().iter().any(|it| it.compared_vars().is_some());
        match self.alternatives() {
            Some(all) => self.is_deterministic() && all.iter().all(has_one),
            None => self.compared_vars().is_some(),
        }
    }
}
