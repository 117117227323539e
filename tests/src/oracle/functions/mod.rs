//! The functions of section 17.4, and casts. A value of `None` is an error.

mod cast;
mod matcher;
mod regex;
mod strings;

use oxrdf::vocab::rdf;
use oxrdf::{Literal, Term};
use spargebra::algebra::Function;

use super::arithmetic::{PRECISION, as_integer, is_narrow};
use super::datatypes::decimal::Exact;
use super::datatypes::duration::Duration;
use super::datatypes::moment::Moment;
use super::datatypes::number::Number;
use super::datatypes::{HOUR, MINUTE, SECOND, XSD};
use super::value::{Value, text};
use super::{Decided, Undecided};

const LACKING: Undecided = Undecided("a function that the oracle lacks");

pub(super) fn call(function: &Function, arguments: &[Term]) -> Decided<Option<Term>> {
    use Function as F;
    let boolean = |value: bool| Some(Literal::from(value).into());
    let values = Vec::from_iter(arguments.iter().map(Value::of));
    Ok(match (function, arguments) {
        (F::IsIri, [term]) => boolean(term.is_named_node()),
        (F::IsBlank, [term]) => boolean(term.is_blank_node()),
        (F::IsLiteral, [term]) => boolean(term.is_literal()),
        (F::IsNumeric, _) => boolean(matches!(values[..], [Value::Number(_)])),
        (F::Str, [Term::NamedNode(node)]) => Some(text(node.as_str(), None)),
        (F::Str, [Term::Literal(literal)]) => Some(text(literal.value(), None)),
        (F::Lang, [Term::Literal(literal)]) => Some(text(literal.language().unwrap_or(""), None)),
        (F::Datatype, [Term::Literal(literal)]) => Some(literal.datatype().into()),
        (F::StrDt, [_, Term::NamedNode(datatype)]) if *datatype != rdf::LANG_STRING => {
            let Value::Text(text, None) = values[0] else { return Ok(None) };
            Some(Literal::new_typed_literal(text, datatype.clone()).into())
        }
        (F::Str | F::Lang | F::Datatype | F::StrDt, _) => None,
        (F::Abs | F::Ceil | F::Floor | F::Round, _) => match &values[0] {
            Value::Number(number) => of_number(function, number)?.map(Term::from),
            _ => None,
        },
        (F::Year | F::Month | F::Day | F::Hours | F::Minutes | F::Seconds, _)
        | (F::Timezone | F::Tz, _) => match values[0] {
            Value::Moment(moment) => of_moment(function, moment)?,
            _ => None,
        },
        (F::Custom(name), [_]) => {
            cast::cast(&values[0], name.as_str().strip_prefix(XSD).ok_or(LACKING)?)?
        }
        _ => strings::call(function, &values)?,
    })
}

fn of_number(function: &Function, number: &Number) -> Decided<Option<Number>> {
    if !is_narrow(number) {
        return Err(PRECISION);
    }
    let result = number.exact().map(|value| match function {
        Function::Abs => value.abs(),
        Function::Floor => Exact::of(value.floor()),
        Function::Ceil => Exact::of(-value.negated().floor()),
        _ => Exact::of(value.rounded()),
    });
    // Rounding keeps the sign, also of a zero.
    let floating = |rounded: Option<Exact>| match (function, rounded) {
        (Function::Abs, _) => number.double().abs(),
        (_, Some(value)) => Number::Decimal(value).double().copysign(number.double()),
        (_, None) => number.double(),
    };
    Ok(match number {
        Number::Integer(_) => result.and_then(as_integer),
        Number::Decimal(_) => result.map(Number::Decimal),
        Number::Float(_) => Some(Number::Float(floating(result) as f32)),
        Number::Double(_) => Some(Number::Double(floating(result))),
    })
}

fn of_moment(function: &Function, moment: Moment) -> Decided<Option<Term>> {
    let integer = |value| Term::from(Number::integer(value));
    let of_date =
        |place: usize| (place < moment.date_fields()).then(|| integer(moment.date[place]));
    Ok(match function {
        Function::Year => of_date(0),
        Function::Month => of_date(1),
        Function::Day => of_date(2),
        Function::Timezone => moment.zone.map(|zone| Duration::day_time(zone).into()),
        Function::Tz => Some(text(moment.zone_text(), None)),
        _ if moment.name == "date" => return Err(Undecided("the time of a date")),
        _ if !moment.has_time() => None,
        Function::Hours => Some(integer(moment.time / HOUR)),
        Function::Minutes => Some(integer(moment.time % HOUR / MINUTE)),
        _ => {
            let seconds = Exact::of(moment.time % MINUTE).over(&Exact::of(SECOND));
            seconds.map(|seconds| Number::Decimal(seconds).into())
        }
    })
}
