//! The operators on numbers, dates and durations (XPath Functions and Operators 3.1, sections 4,
//! 8 and 9), within the store's stated precision. A value of `None` is an error.

use oxrdf::Term;

use super::datatypes::decimal::Exact;
use super::datatypes::duration::{DAY_TIME, Duration};
use super::datatypes::moment::Moment;
use super::datatypes::number::Number;
use super::value::Value;
use super::{Decided, Undecided};

const EXTENSION: Undecided = Undecided("arithmetic that XPath does not define");
const ORDER_OF_A_SUM: Undecided = Undecided("the order of a sum");
pub(super) const PRECISION: Undecided = Undecided("the precision of a number");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub(super) fn arithmetic(operator: Operator, a: &Term, b: &Term) -> Decided<Option<Term>> {
    use Operator::{Add, Divide, Multiply, Subtract};
    Ok(match (operator, Value::of(a), Value::of(b)) {
        (_, Value::Number(a), Value::Number(b)) => on_numbers(operator, &a, &b)?.map(Term::from),
        (Add | Subtract | Divide, Value::Duration(a), Value::Duration(b)) => {
            on_durations(operator, a, b)?
        }
        (Multiply | Divide, Value::Duration(duration), Value::Number(number))
        | (Multiply, Value::Number(number), Value::Duration(duration)) => {
            scaled(operator, duration, &number)?.map(Term::from)
        }
        (Add, Value::Moment(start), Value::Duration(duration))
        | (Add, Value::Duration(duration), Value::Moment(start)) => shifted(start, duration)?,
        (Subtract, Value::Moment(start), Value::Duration(it)) => shifted(start, it.negated())?,
        (Subtract, Value::Moment(end), Value::Moment(start)) if end.name == start.name => {
            if end.name.starts_with('g') {
                return Err(EXTENSION);
            }
            // The implicit time zone is UTC.
            Some(Duration::day_time(end.instant() - start.instant()).into())
        }
        _ => None,
    })
}

/// Unary `+` or `-`.
pub(super) fn signed(is_negated: bool, term: &Term) -> Decided<Option<Term>> {
    match Value::of(term) {
        Value::Duration(duration) if is_negated => Ok(Some(duration.negated().into())),
        Value::Number(number) => {
            let sign = Number::integer(if is_negated { -1 } else { 1 });
            Ok(on_numbers(Operator::Multiply, &sign, &number)?.map(Term::from))
        }
        _ => Ok(None),
    }
}

/// The integer, unless it overflows 128 bits.
pub(super) fn as_integer(value: Exact) -> Option<Number> {
    i128::try_from(value.truncated()).is_ok().then_some(Number::Integer(value))
}

/// The nearest decimal, unless it overflows.
pub(super) fn as_decimal(value: &Exact) -> Decided<Option<Number>> {
    match value.nearest_decimals() {
        Some([below, above]) if below != above => Err(PRECISION),
        nearest => Ok(nearest.map(|[nearest, _]| Number::Decimal(nearest))),
    }
}

/// Whether the store can compute with it as it is.
pub(super) fn is_narrow(number: &Number) -> bool {
    match number {
        Number::Integer(value) => as_integer(value.clone()).is_some(),
        Number::Decimal(value) => value.is_decimal(),
        _ => true,
    }
}

fn on_numbers(operator: Operator, a: &Number, b: &Number) -> Decided<Option<Number>> {
    fn floating<F: num_traits::Float>(operator: Operator, a: F, b: F) -> F {
        match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
        }
    }
    let (x, y) = match (a, b) {
        (Number::Double(_), _) | (_, Number::Double(_)) => {
            return Ok(Some(Number::Double(floating(operator, a.double(), b.double()))));
        }
        (Number::Float(_), _) | (_, Number::Float(_)) => {
            return Ok(Some(Number::Float(floating(operator, a.float(), b.float()))));
        }
        _ => a.exact().zip(b.exact()).unwrap(),
    };
    let result = match operator {
        Operator::Add => Some(x.plus(&y)),
        Operator::Subtract => Some(x.plus(&y.negated())),
        Operator::Multiply => Some(x.times(&y)),
        Operator::Divide => x.over(&y),
    };
    let Some(result) = result else { return Ok(None) };
    let is_integer =
        matches!((a, b), (Number::Integer(_), Number::Integer(_))) && operator != Operator::Divide;
    match is_integer {
        true if is_narrow(a) && is_narrow(b) => Ok(as_integer(result)),
        false if x.is_decimal() && y.is_decimal() => as_decimal(&result),
        _ => Err(PRECISION),
    }
}

fn on_durations(operator: Operator, a: Duration, b: Duration) -> Decided<Option<Term>> {
    if operator == Operator::Divide {
        if a.name != b.name || a.name == "duration" {
            return Err(EXTENSION);
        }
        let [a, b] = [a, b].map(|it| Number::integer(it.months + it.nanoseconds));
        return Ok(on_numbers(operator, &a, &b)?.map(Term::from));
    }
    let b = if operator == Operator::Subtract { b.negated() } else { b };
    let name = if a.name == b.name { a.name } else { "duration" };
    let months = a.months + b.months;
    let nanoseconds = a.nanoseconds + b.nanoseconds;
    let has_one_sign = months.signum() * nanoseconds.signum() >= 0;
    Ok(has_one_sign.then(|| Duration { name, months, nanoseconds }.into()))
}

/// The result is rounded to the month or the nanosecond. A half goes up.
fn scaled(operator: Operator, duration: Duration, by: &Number) -> Decided<Option<Duration>> {
    if duration.months != 0 && duration.nanoseconds != 0 {
        return Ok(None);
    }
    let length = Exact::of(duration.months + duration.nanoseconds);
    let scale = |by: &Exact| match operator {
        Operator::Divide => length.over(by),
        _ => Some(length.times(by)),
    };
    let result = match by.exact() {
        Some(by) => scale(&by),
        None => (operator == Operator::Divide && !by.is_nan()).then(|| Exact::of(0)),
    };
    let Some(result) = result else { return Ok(None) };
    // XPath takes the number as a double, so the result may have only a double's precision.
    let slack = result.abs().over(&Exact::of(1_i64 << 50)).unwrap();
    let count = result.rounded();
    let is_steady = [slack.negated(), slack].iter().all(|it| result.plus(it).rounded() == count);
    let is_exact = by.exact() == Exact::of_double(by.double()) && count.bits() < 40;
    let fits = count.bits() < if duration.months == 0 { 100 } else { 60 };
    let count =
        i128::try_from(count).ok().filter(|_| fits && (is_steady || is_exact)).ok_or(PRECISION)?;
    Ok(Some(match duration.months {
        0 => Duration { nanoseconds: count, ..duration },
        _ => Duration { months: count, ..duration },
    }))
}

fn shifted(start: Moment, duration: Duration) -> Decided<Option<Term>> {
    match start.name {
        "time" if duration.months != 0 => Ok(None),
        "time" if duration.name != DAY_TIME => Err(EXTENSION),
        "gYear" | "gYearMonth" => Ok(None),
        _ => Ok(start.plus(duration).map(Term::from)),
    }
}

/// The sum, if it is the same in whatever order the terms are added.
pub(super) fn sum(terms: &[Term]) -> Decided<Option<Term>> {
    let durations = terms.iter().map(|term| match Value::of(term) {
        Value::Duration(duration) => Some(duration),
        _ => None,
    });
    if let Some([first, rest @ ..]) = Option::<Vec<_>>::from_iter(durations).as_deref() {
        let has_one_type = rest.iter().all(|it| it.name == first.name && it.name != "duration");
        if rest.len() > 1 && !has_one_type {
            return Err(ORDER_OF_A_SUM);
        }
        return terms[1..].iter().try_fold(Some(Term::from(*first)), |sum, term| {
            sum.map_or(Ok(None), |sum| arithmetic(Operator::Add, &sum, term))
        });
    }
    let mut numbers = Vec::new();
    for term in terms {
        let Value::Number(number) = Value::of(term) else { return Ok(None) };
        numbers.push(number);
    }
    if numbers.len() > 2 && !never_rounds(&numbers) {
        return Err(ORDER_OF_A_SUM);
    }
    let total = numbers.iter().try_fold(Some(Number::integer(0)), |sum, number| {
        sum.map_or(Ok(None), |sum| on_numbers(Operator::Add, &sum, number))
    });
    Ok(total?.map(Term::from))
}

/// Whether all are multiples of a unit, and few enough of those for the narrowest of their types.
fn never_rounds(numbers: &[Number]) -> bool {
    let (parts, bits) = if numbers.iter().any(Number::is_floating) {
        (16_i64, 24)
    } else if numbers.iter().all(|number| matches!(number, Number::Integer(_))) {
        (1, 127)
    } else {
        (1_000_000_000, 96)
    };
    let finite = numbers.iter().filter_map(Number::exact);
    let units = Vec::from_iter(finite.map(|value| value.abs().times(&Exact::of(parts))));
    let total: num_bigint::BigInt = units.iter().map(Exact::truncated).sum();
    units.iter().all(|it| Exact::of(it.truncated()) == *it) && total.bits() <= bits
}
