//! Terms as N-Triples and Turtle spell them, including those that a lenient load kept.

use std::borrow::Cow;
use std::fmt::{self, Display};

use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, QuadRef, TermRef};

/// Displays as `oxrdf` does, but with an escape for each character that cannot stand in an IRI.
pub(crate) struct Spelled<T>(pub(crate) T);

pub(crate) fn is_escaped(byte: u8) -> bool {
    matches!(byte, 0..=b' ' | b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\')
}

fn needs_escapes(iri: &str) -> bool {
    // Without an early exit, this is vectorised.
    iri.bytes().fold(false, |any, byte| any | is_escaped(byte))
}

fn write_escaped(f: &mut fmt::Formatter<'_>, mut iri: &str) -> fmt::Result {
    f.write_str("<")?;
    while let Some(at) = iri.bytes().position(is_escaped) {
        write!(f, "{}\\u{:04X}", &iri[..at], iri.as_bytes()[at])?;
        iri = &iri[at + 1..];
    }
    write!(f, "{iri}>")
}

/// XML's `NameStartChar` without the colon, which is also Turtle's `PN_CHARS_U`.
pub(crate) fn starts_name(character: char) -> bool {
    matches!(character, 'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}' | '\u{200d}'
        | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}'
        | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

/// XML's `NameChar` without the colon.
pub(crate) fn continues_name(character: char) -> bool {
    matches!(character, '0'..='9' | '-' | '.' | '·' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
        || starts_name(character)
}

/// A blank node's label, or one in hexadecimal if that is not a name whose first character
/// `may_start` it. No two nodes get the same.
pub(crate) fn label(node: BlankNodeRef<'_>, may_start: impl Fn(char) -> bool) -> Cow<'_, str> {
    const ESCAPE: &str = "hex--";
    let text = node.as_str();
    let is_name =
        text.starts_with(may_start) && text.chars().all(continues_name) && !text.ends_with('.');
    match is_name && !text.starts_with(ESCAPE) {
        true => text.into(),
        false => text.bytes().fold(ESCAPE.to_owned(), |all, it| all + &format!("{it:02x}")).into(),
    }
}

impl Display for Spelled<TermRef<'_>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            TermRef::NamedNode(node) if needs_escapes(node.as_str()) => {
                write_escaped(f, node.as_str())
            }
            TermRef::Literal(literal) if needs_escapes(literal.datatype().as_str()) => {
                write!(f, "{}^^", LiteralRef::new_simple_literal(literal.value()))?;
                write_escaped(f, literal.datatype().as_str())
            }
            TermRef::BlankNode(node) => {
                write!(f, "_:{}", label(node, |first| starts_name(first) || first.is_ascii_digit()))
            }
            term => term.fmt(f),
        }
    }
}

/// A line of N-Quads, without its dot.
impl Display for Spelled<QuadRef<'_>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [subject, predicate, object] = triple(self.0);
        write!(f, "{subject} {predicate} {object}")?;
        graph(self.0.graph_name).map_or(Ok(()), |graph| write!(f, " {graph}"))
    }
}

pub(crate) fn triple(quad: QuadRef<'_>) -> [Spelled<TermRef<'_>>; 3] {
    [quad.subject.into(), quad.predicate.into(), quad.object].map(Spelled)
}

pub(crate) fn graph(name: GraphNameRef<'_>) -> Option<Spelled<TermRef<'_>>> {
    match name {
        GraphNameRef::NamedNode(node) => Some(Spelled(node.into())),
        GraphNameRef::BlankNode(node) => Some(Spelled(node.into())),
        GraphNameRef::DefaultGraph => None,
    }
}
