//! Terms as N-Triples and Turtle spell them, including those that a lenient load kept.

use std::fmt::{self, Display};

use oxrdf::{GraphNameRef, LiteralRef, QuadRef, TermRef};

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
