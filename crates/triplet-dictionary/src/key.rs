//! Terms as bytes.
//!
//! A *key* identifies a term and sorts, byte by byte, in the dictionary's order:
//!
//! | Kind | After the [`Kind`] byte |
//! |---|---|
//! | blank node, IRI, string | the text |
//! | tagged string | the tag in lower case, `0x00`, the text |
//! | other literal | the datatype, `0x00`, the text |
//! | number, boolean, moment | order bytes, a datatype code of `0x80` or more, the ASCII text |
//!
//! An *entry* is a key without the order bytes, which follow from the rest. It is what is stored.

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};

use crate::moment::MOMENT_TYPES;
use crate::number::{NUMBER_TYPES, ordered_bits};
use crate::{Kind, Moment, Number, XSD};

const CODE: u8 = 0x80;

/// What follows the kind in the keys of durations, in ascending order.
pub const DURATIONS: [&[u8]; 3] = [
    b"http://www.w3.org/2001/XMLSchema#dayTimeDuration\0",
    b"http://www.w3.org/2001/XMLSchema#duration\0",
    b"http://www.w3.org/2001/XMLSchema#yearMonthDuration\0",
];

/// The key of a term.
pub fn of_term(term: TermRef<'_>) -> Vec<u8> {
    let mut key = Vec::with_capacity(64);
    push_term(term, &mut key);
    key
}

/// Appends the key of a term.
pub fn push_term(term: TermRef<'_>, out: &mut Vec<u8>) {
    match term {
        TermRef::NamedNode(node) => push_text(Kind::Iri, node.as_str(), out),
        TermRef::BlankNode(node) => push_text(Kind::Blank, node.as_str(), out),
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) => push_tagged(literal.value(), tag, out),
            None => push_typed(literal.value(), literal.datatype().as_str(), out),
        },
    }
}

/// Appends the key of a blank node, an IRI or a string.
#[inline]
pub fn push_text(kind: Kind, text: &str, out: &mut Vec<u8>) {
    out.push(kind as u8);
    out.extend_from_slice(text.as_bytes());
}

/// Appends the key of a language-tagged string.
pub fn push_tagged(text: &str, tag: &str, out: &mut Vec<u8>) {
    out.push(Kind::Tagged as u8);
    out.extend(tag.bytes().map(|byte| byte.to_ascii_lowercase()));
    out.push(0);
    out.extend_from_slice(text.as_bytes());
}

/// Appends the key of a literal with a datatype.
pub fn push_typed(text: &str, datatype: &str, out: &mut Vec<u8>) {
    if datatype == xsd::STRING.as_str() {
        return push_text(Kind::String, text, out);
    }
    match datatype.starts_with(XSD).then(|| push_order(text, datatype, out)).flatten() {
        Some(code) => out.push(CODE + code as u8),
        None => {
            push_text(Kind::Other, datatype, out);
            out.push(0);
        }
    }
    out.extend_from_slice(text.as_bytes());
}

/// If the literal has a value, appends its kind and order bytes and gives its datatype's code.
fn push_order(text: &str, datatype: &str, out: &mut Vec<u8>) -> Option<usize> {
    if let Some(code) = NUMBER_TYPES.iter().position(|known| known.name == datatype) {
        let number = Number::parse_as(text, &NUMBER_TYPES[code])?;
        out.push(Kind::Number as u8);
        number.push_order(text, out);
        Some(code)
    } else if datatype == xsd::BOOLEAN.as_str() {
        out.extend([Kind::Boolean as u8, boolean(text)?.into()]);
        Some(0)
    } else {
        let code = MOMENT_TYPES.iter().position(|(name, _)| *name == datatype)?;
        let moment = Moment::parse(text, datatype)?;
        out.push(Kind::Moment as u8);
        moment.push_order(out);
        Some(code)
    }
}

/// The value of an `xsd:boolean`'s text.
pub fn boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// The prefix of the keys of all numbers whose nearest double is `value`.
pub fn number_prefix(value: f64) -> Vec<u8> {
    [&[Kind::Number as u8][..], &ordered_bits(value)].concat()
}

/// The prefix of the keys of all moments with this one's type and instant.
pub fn moment_prefix(moment: Moment) -> Vec<u8> {
    let mut prefix = vec![Kind::Moment as u8];
    moment.push_order(&mut prefix);
    prefix
}

/// Bytes that sort after every key that starts with `prefix`, and not after any later key.
pub fn after_prefix(prefix: &[u8]) -> Vec<u8> {
    match prefix.iter().rposition(|&byte| byte != u8::MAX) {
        Some(last) => [&prefix[..last], &[prefix[last] + 1]].concat(),
        None => vec![u8::MAX],
    }
}

/// Splits a key or an entry into its kind and the bytes of its entry that follow the kind.
#[inline]
pub fn split(key: &[u8]) -> Option<(Kind, &[u8])> {
    let kind = Kind::of(key)?;
    let start = if kind.has_value() { key.iter().rposition(|&byte| byte >= CODE)? } else { 1 };
    Some((kind, &key[start..]))
}

/// The term of a key or an entry, or `None` if the bytes are neither.
#[inline]
pub fn term(key: &[u8]) -> Option<TermRef<'_>> {
    let (kind, body) = split(key)?;
    let text = |bytes| std::str::from_utf8(bytes).ok();
    let halves = || {
        let zero = memchr::memchr(0, body)?;
        Some((text(&body[..zero])?, text(&body[zero + 1..])?))
    };
    let typed = |text, datatype| {
        LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)).into()
    };
    let code = || usize::from(body[0] - CODE);
    Some(match kind {
        Kind::Blank => BlankNodeRef::new_unchecked(text(body)?).into(),
        Kind::Iri => NamedNodeRef::new_unchecked(text(body)?).into(),
        Kind::String => LiteralRef::new_simple_literal(text(body)?).into(),
        Kind::Tagged => {
            let (tag, text) = halves()?;
            LiteralRef::new_language_tagged_literal_unchecked(text, tag).into()
        }
        Kind::Other => halves().map(|(datatype, text)| typed(text, datatype))?,
        Kind::Number => typed(text(&body[1..])?, NUMBER_TYPES.get(code())?.name),
        Kind::Boolean => typed(text(&body[1..])?, xsd::BOOLEAN.as_str()),
        Kind::Moment => typed(text(&body[1..])?, MOMENT_TYPES.get(code())?.0),
    })
}

#[cfg(test)]
mod tests {
    use std::str::FromStr;

    use oxrdf::Term;

    use super::*;

    #[test]
    fn keys_sort_as_sparql_does_and_give_the_term_back() {
        let terms = r#"_:a _:b <a:a> <a:é> <a:𝄞>
            "-INF"^^double "-100000000000000000002"^^integer "-100000000000000000001"^^integer
            "-10"^^byte "-1.5"^^decimal "-0.0"^^double "0"^^integer "0.1"^^decimal
            "0.10000000000000000000001"^^decimal "0.1"^^float "01"^^integer "1"^^integer "1"^^int
            "2e0"^^double "9007199254740992"^^integer "9007199254740993"^^long
            "99999999999999999999"^^integer "100000000000000000000"^^integer "INF"^^float
            "NaN"^^double "0"^^boolean "false"^^boolean "1"^^boolean
            "-0044-03-15T12:00:00"^^dateTime "2000-01-01T01:00:00+02:00"^^dateTime
            "2000-01-01T00:00:00Z"^^dateTime "1999-01-01"^^date "0900"^^gYear
            "" "\u0000" "A" "a" "z"@de "a"@en "a"@en-gb "x"^^<a:type> "abc"^^integer"#;
        let keys: Vec<_> = terms
            .split_whitespace()
            .map(|text| match text.split_once("^^") {
                Some((text, name)) if !name.starts_with('<') => format!("{text}^^<{XSD}{name}>"),
                _ => text.to_owned(),
            })
            .map(|text| Term::from_str(&text).unwrap())
            .map(|term| (of_term(term.as_ref()), term))
            .collect();
        for pair in keys.windows(2) {
            assert!(pair[0].0 < pair[1].0, "{} < {}", pair[0].1, pair[1].1);
        }
        for (key, expected) in &keys {
            assert_eq!(term(key), Some(expected.as_ref()));
        }
    }
}
