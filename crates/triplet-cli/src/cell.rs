//! A term as a table shows it: as Turtle would write it with the prefix `xsd:`.

use triplet::model::vocab::xsd;
use triplet::model::{LiteralRef, TermRef};

pub(crate) fn of(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(node) => iri(node.as_str()),
        TermRef::Literal(it) => literal(it),
        TermRef::BlankNode(node) => node.to_string(),
    }
}

/// An invalid IRI may hold these two, which would read as an escape and as its end.
fn iri(text: &str) -> String {
    format!("<{}>", text.replace('\\', "\\u005C").replace('>', "\\u003E"))
}

fn literal(literal: LiteralRef<'_>) -> String {
    let text = literal.value();
    let datatype = literal.datatype();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_bare = match datatype {
        xsd::INTEGER => is_digits(unsigned),
        xsd::DECIMAL => unsigned.split_once('.').is_some_and(|(a, b)| is_digits(a) && is_digits(b)),
        xsd::BOOLEAN => text == "true" || text == "false",
        _ => false,
    };
    if is_bare {
        return text.to_owned();
    }
    if literal.language().is_some() || datatype == xsd::STRING {
        return literal.to_string();
    }
    let quoted = LiteralRef::new_simple_literal(text);
    match datatype.as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#") {
        Some(name) if name.chars().all(char::is_alphanumeric) => format!("{quoted}^^xsd:{name}"),
        _ => format!("{quoted}^^{}", iri(datatype.as_str())),
    }
}

#[cfg(test)]
mod tests {
    use triplet::model::NamedNodeRef;

    use super::*;

    #[test]
    fn an_invalid_iri_is_not_shown_as_another() {
        let node = NamedNodeRef::new_unchecked;
        assert_eq!(of(node(r"a:\u0007> <b").into()), r"<a:\u005Cu0007\u003E <b>");
        let typed = |datatype| of(LiteralRef::new_typed_literal("1", node(datatype)).into());
        assert_eq!(typed("http://www.w3.org/2001/XMLSchema#int"), r#""1"^^xsd:int"#);
        assert_eq!(
            typed("http://www.w3.org/2001/XMLSchema#int "),
            r#""1"^^<http://www.w3.org/2001/XMLSchema#int >"#
        );
    }
}
