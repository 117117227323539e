//! The total order of `ORDER BY`, as bytes. It is the dictionary's but for durations, which that
//! holds by their text, and which come last here, by their length.

use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use triplet_dictionary::{Kind, Number, key};

use crate::numeric::nearest;
use crate::value::Value;

/// The first byte of a duration's sort key, which is beyond every kind.
const DURATION: u8 = 0x7f;

/// Whether the term with this dictionary key is sure to sort by that key.
#[inline]
pub fn is_sorted_as_stored(key: &[u8]) -> bool {
    Kind::of(key) != Some(Kind::Other) || key::DURATIONS.iter().all(|it| !key[1..].starts_with(it))
}

/// Appends bytes that sort as the term does. With `ties`, terms of one value have the same bytes,
/// so that the next sort key decides.
pub fn push_sort_key(term: TermRef<'_>, ties: bool, out: &mut Vec<u8>) {
    let start = out.len();
    key::push_term(term, out);
    if !is_sorted_as_stored(&out[start..])
        && let Value::Duration(duration) = Value::of_term(term).parsed()
    {
        let spelling = out.split_off(start);
        out.push(DURATION);
        out.extend((duration.lengths()[0] as u128 ^ 1 << 127).to_be_bytes());
        out.extend((duration.months as u64 ^ 1 << 63).to_be_bytes());
        out.extend(spelling.into_iter().filter(|_| !ties));
    } else if ties && Kind::of(&out[start..]).is_some_and(Kind::has_value) {
        drop_spelling(term, start, out);
    }
}

/// Cuts the key at `start` down to its value.
fn drop_spelling(term: TermRef<'_>, start: usize, out: &mut Vec<u8>) {
    if let TermRef::Literal(literal) = term
        && [xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype())
        && let Some(value) =
            Number::parse(literal.value(), literal.datatype().as_str()).map(nearest)
    {
        if !value.is_finite() {
            // Integers too large for a double share its first bytes, and lie nearer to zero.
            out.truncate(start + 9);
            return out.push(if value < 0.0 { 0 } else { u8::MAX });
        }
        // A double ties with the decimal that it would be written as.
        let text = if value.fract() == 0.0 { format!("{value:.0}") } else { value.to_string() };
        out.truncate(start);
        key::push_typed(&text, xsd::DECIMAL.as_str(), out);
    }
    let spelling = key::split(&out[start..]).map_or(0, |(_, body)| body.len());
    out.truncate(out.len() - spelling);
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;
    use crate::compare::compare;
    use crate::samples::samples;

    #[test]
    fn what_is_less_sorts_first_and_equals_of_one_type_tie() {
        let samples = samples();
        for ties in [false, true] {
            let keys = Vec::from_iter(samples.iter().map(|term| {
                let mut key = Vec::new();
                push_sort_key(term.as_ref(), ties, &mut key);
                (term, key)
            }));
            for (a, first) in &keys {
                for (b, second) in &keys {
                    let [left, right] = [a, b].map(|it| Value::of_term(it.as_ref()).parsed());
                    let is_promoted = left.double().is_some()
                        && !matches!((a, b), (oxrdf::Term::Literal(a), oxrdf::Term::Literal(b)) if a.datatype() == b.datatype());
                    match compare(left, right) {
                        Ok(Some(Ordering::Less)) => assert!(first < second, "{a} < {b}"),
                        Ok(Some(Ordering::Equal)) if ties && !is_promoted => {
                            assert_eq!(first, second, "{a} = {b}");
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}
