//! Functions on whole vectors of one type. Each gives what its family does row by row.

use memchr::memmem::Finder;
use oxrdf::vocab::xsd;
use triplet_dictionary::Number;
use triplet_planner::expression::Function;
use triplet_value::{Value, round_half_up};

use super::regex::Matcher;
use super::strings::push_case;
use crate::expression::node::{Meter, Outcome, Rows, settle};
use crate::vector::{Data, Span, Spelling, Vector};

/// The function's values, if there is a kernel for these arguments. It may use them up then.
pub(super) fn apply(
    function: &Function,
    arguments: &mut [Vector],
    matcher: &mut Matcher,
    rows: Rows<'_>,
) -> Outcome<Option<Vector>> {
    use Function as F;
    let Some((subject, rest)) = arguments.split_first_mut().filter(|it| !it.0.is_constant()) else {
        return Ok(None);
    };
    let Some(constants) = rest.iter().map(plain_constant).collect::<Option<Vec<&str>>>() else {
        return Ok(None);
    };
    let text = &subject.text;
    Ok(Some(match (function, &mut subject.data, &constants[..]) {
        (F::Str, Data::Terms(spans), []) => {
            for span in spans {
                let has_text = !matches!(span.spelling, Spelling::Error | Spelling::Blank);
                span.spelling = if has_text { Spelling::String } else { Spelling::Error };
                span.suffix = span.start;
            }
            std::mem::take(subject)
        }
        (F::LCase, Data::Terms(spans), []) if text.is_ascii() => {
            spans
                .iter_mut()
                .filter(|span| !span.is_string())
                .for_each(|span| *span = Span::default());
            subject.text.make_ascii_lowercase();
            std::mem::take(subject)
        }
        (F::LCase | F::UCase, Data::Terms(spans), []) => {
            change_case(spans, text, *function == F::UCase, rows)?
        }
        (F::StrLen, Data::Terms(spans), []) if spans.iter().all(|span| span.is_string()) => {
            let is_ascii = text.is_ascii();
            let length = |span: &Span| {
                if is_ascii {
                    (span.end - span.start).into()
                } else {
                    span.text(text).chars().count() as i64
                }
            };
            Data::Integers(spans.iter().map(length).collect()).into()
        }
        (F::Contains, Data::Terms(spans), [needle]) => contains(spans, text, needle),
        (F::StrStarts, Data::Terms(spans), [start]) => {
            test_each(spans, |span| span.text(text).starts_with(start))
        }
        (F::StrEnds, Data::Terms(spans), [end]) => {
            test_each(spans, |span| span.text(text).ends_with(end))
        }
        (F::StrBefore | F::StrAfter, Data::Terms(spans), [needle]) => {
            split(spans, text, needle, *function == F::StrAfter, rows)?
        }
        (F::Regex, Data::Terms(spans), [source, flags @ ..])
            if spans.iter().any(|span| span.is_string()) =>
        {
            let pattern = matcher.pattern(source, flags.first().unwrap_or(&""), rows.context)?;
            let mut meter = Meter::new(rows.context);
            let test = |span: &Span| {
                meter.spend(1 + (span.end - span.start) as usize / 8)?;
                if span.is_string() {
                    settle(pattern.is_match(span.text(text), rows.context))
                } else {
                    Ok(None)
                }
            };
            Data::Booleans(spans.iter().map(test).collect::<Outcome<_>>()?).into()
        }
        (F::Custom(name), Data::Terms(spans), []) if *name == xsd::DOUBLE => {
            let double = |span: &Span| {
                plain_double(span.text(text)).filter(|_| span.spelling == Spelling::String)
            };
            return Ok(spans
                .iter()
                .map(double)
                .collect::<Option<_>>()
                .map(|all| Data::Doubles(all).into()));
        }
        (F::Ceil | F::Floor | F::Round, Data::Integers(_), []) => std::mem::take(subject),
        (F::Abs, Data::Integers(values), []) if !values.contains(&i64::MIN) => {
            Data::Integers(values.iter().map(|value| value.abs()).collect()).into()
        }
        (F::Abs | F::Ceil | F::Floor | F::Round, Data::Numbers(values), []) => {
            let each = |value: &Option<Number>| {
                value.map_or(Some(None), |it| on_number(function, it).map(Some))
            };
            return Ok(values
                .iter()
                .map(each)
                .collect::<Option<_>>()
                .map(|all| Data::Numbers(all).into()));
        }
        _ => return Ok(None),
    }))
}

/// The text of a constant `xsd:string`.
fn plain_constant(vector: &Vector) -> Option<&str> {
    vector.get(0).filter(|_| vector.is_constant())?.string().ok()
}

/// The double of a numeral with no space around it. Rust and XSD spell those alike.
#[inline]
fn plain_double(text: &str) -> Option<f64> {
    text.bytes().last().filter(u8::is_ascii_digit).and_then(|_| text.parse().ok())
}

#[inline]
fn test_each(spans: &[Span], mut test: impl FnMut(Span) -> bool) -> Vector {
    Data::Booleans(spans.iter().map(|&span| span.is_string().then(|| test(span))).collect()).into()
}

/// Where the strings lie in order, one search runs through many of them.
fn contains(spans: &[Span], text: &str, needle: &str) -> Vector {
    let finder = Finder::new(needle);
    if !spans.iter().filter(|span| span.is_string()).is_sorted_by_key(|span| span.start) {
        return test_each(spans, |span| finder.find(span.text(text).as_bytes()).is_some());
    }
    let search = |from: usize| {
        finder.find(&text.as_bytes()[from..]).map_or(usize::MAX / 2, |ahead| from + ahead)
    };
    let mut next = search(0);
    test_each(spans, |span| {
        if next < span.start as usize {
            next = search(span.start as usize);
        }
        next + needle.len() <= span.end as usize
    })
}

fn split(
    spans: &[Span],
    text: &str,
    needle: &str,
    takes_after: bool,
    rows: Rows<'_>,
) -> Outcome<Vector> {
    let finder = Finder::new(needle);
    let mut parts = Vector::of_spans(Vec::with_capacity(spans.len()), String::new());
    for span in spans {
        parts.push(span.value(text).and_then(|value| value.text().ok()).map(|(whole, tag)| {
            let part = |at| if takes_after { &whole[at + needle.len()..] } else { &whole[..at] };
            finder
                .find(whole.as_bytes())
                .map_or(Value::String(""), |at| Value::of_text(part(at), tag))
        }));
        rows.allow(parts.text.len())?;
    }
    Ok(parts)
}

fn change_case(spans: &[Span], text: &str, is_upper: bool, rows: Rows<'_>) -> Outcome<Vector> {
    let mut out = String::with_capacity(text.len());
    let change = |span: &Span| {
        if !span.is_string() {
            return Ok(Span::default());
        }
        let suffix = out.len() as u32;
        out.push_str(span.suffix(text));
        let start = out.len() as u32;
        push_case(span.text(text), is_upper, &mut out);
        rows.allow(out.len()).map(|()| Span { suffix, start, end: out.len() as u32, ..*span })
    };
    Ok(Vector::of_spans(spans.iter().map(change).collect::<Outcome<_>>()?, out))
}

#[inline]
fn on_number(function: &Function, number: Number) -> Option<Number> {
    Some(match (function, number) {
        (Function::Abs, Number::Integer(value)) => Number::Integer(value.checked_abs()?),
        (Function::Abs, Number::Decimal { units, scale }) => {
            Number::Decimal { units: units.checked_abs()?, scale }
        }
        (Function::Abs, Number::Double(value)) => Number::Double(value.abs()),
        (Function::Ceil, Number::Double(value)) => Number::Double(value.ceil()),
        (Function::Floor, Number::Double(value)) => Number::Double(value.floor()),
        (_, Number::Double(value)) => Number::Double(round_half_up(value)),
        (_, Number::Integer(_)) => number,
        (_, Number::Decimal { units, scale }) => {
            let one = 10_i64.checked_pow(scale.into())?;
            let raised =
                units.checked_add(super::numbers::rounding_offset(function, one.into()) as i64)?;
            Number::Decimal { units: raised.div_euclid(one), scale: 0 }
        }
        _ => return None,
    })
}
