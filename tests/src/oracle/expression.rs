//! Expressions (section 17). A value of `None` is an error.

use std::cmp::Ordering;

use oxrdf::{Literal, Term};
use spargebra::algebra::Expression;

use super::arithmetic::{Operator, arithmetic, signed};
use super::functions::call;
use super::value::{compare, equal, is_beyond, truth};
use super::{Decided, Row, Scope, Undecided};

fn boolean(value: Option<bool>) -> Option<Term> {
    value.map(|value| Literal::from(value).into())
}

/// `||` if `decisive` is true and `&&` if it is false: that value outweighs an error.
fn connect(decisive: bool, operands: &[Option<bool>]) -> Option<Term> {
    let otherwise = (!operands.contains(&None)).then_some(!decisive);
    boolean(if operands.contains(&Some(decisive)) { Some(decisive) } else { otherwise })
}

impl Scope<'_> {
    pub(super) fn holds(self, expression: &Expression, row: &Row) -> Decided<bool> {
        Ok(self.value(expression, row)?.as_ref().and_then(truth) == Some(true))
    }

    pub(super) fn value(self, expression: &Expression, row: &Row) -> Decided<Option<Term>> {
        match self.evaluate(expression, row)? {
            Some(term) if is_beyond(&term) => Err(Undecided("a datatype that the oracle lacks")),
            value => Ok(value),
        }
    }

    fn evaluate(self, expression: &Expression, row: &Row) -> Decided<Option<Term>> {
        use Expression as E;
        let value = |inner: &Expression| self.value(inner, row);
        let values = |list: &[Expression]| list.iter().map(value).collect::<Decided<Vec<_>>>();
        let test = |inner| Ok(value(inner)?.as_ref().and_then(truth));
        let both = |a, b| Ok(value(a)?.zip(value(b)?));
        let ordered = |a, b, accepts: fn(Ordering) -> bool| {
            let ordering = both(a, b)?.and_then(|(a, b)| compare(&a, &b));
            Ok(boolean(ordering.map(|ordering| ordering.is_some_and(accepts))))
        };
        let compute = |operator, operands: Option<(Term, Term)>| {
            operands.map_or(Ok(None), |(a, b)| arithmetic(operator, &a, &b))
        };
        Ok(match expression {
            E::NamedNode(node) => Some(node.clone().into()),
            E::Literal(literal) => Some(literal.clone().into()),
            E::Variable(variable) => row.get(variable.as_str()).cloned(),
            E::Bound(variable) => boolean(Some(row.contains_key(variable.as_str()))),
            E::Or(a, b) => connect(true, &[test(a)?, test(b)?]),
            E::And(a, b) => connect(false, &[test(a)?, test(b)?]),
            E::Not(inner) => boolean(test(inner)?.map(|value| !value)),
            E::Equal(a, b) => boolean(both(a, b)?.and_then(|(a, b)| equal(&a, &b))),
            E::SameTerm(a, b) => boolean(both(a, b)?.map(|(a, b)| a == b)),
            E::Less(a, b) => ordered(a, b, Ordering::is_lt)?,
            E::LessOrEqual(a, b) => ordered(a, b, Ordering::is_le)?,
            E::Greater(a, b) => ordered(a, b, Ordering::is_gt)?,
            E::GreaterOrEqual(a, b) => ordered(a, b, Ordering::is_ge)?,
            E::In(sought, list) => {
                let sought = value(sought)?;
                let is_sought = |item: Option<Term>| equal(sought.as_ref()?, &item?);
                connect(true, &Vec::from_iter(values(list)?.into_iter().map(is_sought)))
            }
            E::Add(a, b) => compute(Operator::Add, both(a, b)?)?,
            E::Subtract(a, b) => compute(Operator::Subtract, both(a, b)?)?,
            E::Multiply(a, b) => compute(Operator::Multiply, both(a, b)?)?,
            E::Divide(a, b) => compute(Operator::Divide, both(a, b)?)?,
            E::UnaryPlus(inner) => value(inner)?.map_or(Ok(None), |it| signed(false, &it))?,
            E::UnaryMinus(inner) => value(inner)?.map_or(Ok(None), |it| signed(true, &it))?,
            E::If(condition, yes, no) => match test(condition)? {
                Some(condition) => value(if condition { yes } else { no })?,
                None => None,
            },
            E::Coalesce(list) => values(list)?.into_iter().flatten().next(),
            E::Exists(pattern) => {
                boolean(Some(!Scope { outer: row, ..self }.rows(pattern)?.is_empty()))
            }
            E::FunctionCall(function, list) => match Option::<Vec<_>>::from_iter(values(list)?) {
                Some(arguments) => call(function, &arguments)?,
                None => None,
            },
        })
    }
}
