//! JSON's values as literals: Object to RDF Conversion, and its canonical numbers.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef};

use crate::json::{Json, Kind, canonical};

const RDF_JSON: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON");
/// A whole number with more digits is a double.
const MAX_INTEGER_DIGITS: i64 = 21;

pub(crate) fn json(value: Json<'_>) -> Literal {
    Literal::new_typed_literal(canonical(value), RDF_JSON)
}

/// An empty language is none, as in XML.
pub(crate) fn string(text: &str, language: Option<&str>) -> Literal {
    match language.filter(|tag| !tag.is_empty()) {
        Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag.to_ascii_lowercase()),
        None => Literal::new_simple_literal(text),
    }
}

/// A string, boolean or number, with the datatype of its kind unless it is given one.
pub(crate) fn scalar(value: Json<'_>, datatype: Option<&str>) -> Literal {
    let (text, own_type) = match value.kind() {
        Kind::Number => {
            let is_double = datatype == Some(xsd::DOUBLE.as_str());
            match integer(value.source()).filter(|_| !is_double) {
                Some(digits) => (digits, xsd::INTEGER),
                None => (double(value.source()), xsd::DOUBLE),
            }
        }
        Kind::Boolean => (value.source().to_owned(), xsd::BOOLEAN),
        _ => (value.as_str().unwrap_or_default().to_owned(), xsd::STRING),
    };
    match datatype {
        None if own_type == xsd::STRING => Literal::new_simple_literal(text),
        None => Literal::new_typed_literal(text, own_type),
        Some(datatype) => Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)),
    }
}

/// Works on the written digits, because a double would round those past the sixteenth.
fn integer(number: &str) -> Option<String> {
    let sign = if number.starts_with('-') { "-" } else { "" };
    let unsigned = &number[sign.len()..];
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let digits = all.trim_matches('0');
    if digits.is_empty() {
        return Some("0".to_owned());
    }
    let trailing_zeros = all.len() - all.trim_end_matches('0').len();
    let exponent = i64::from(exponent.parse::<i32>().ok()?);
    let zeros = exponent + trailing_zeros as i64 - fraction.len() as i64;
    (zeros >= 0 && digits.len() as i64 + zeros <= MAX_INTEGER_DIGITS)
        .then(|| [sign, digits, &"0".repeat(zeros as usize)].concat())
}

/// Section 8.6 rounds the mantissa to 15 digits after the point.
fn double(number: &str) -> String {
    let value = number.parse().unwrap_or(f64::NAN);
    let text = format!("{value:.15E}");
    let Some((mantissa, exponent)) = text.split_once('E') else { return text.to_uppercase() };
    let mantissa = mantissa.trim_end_matches('0');
    let zero = if mantissa.ends_with('.') { "0" } else { "" };
    format!("{mantissa}{zero}E{exponent}")
}
