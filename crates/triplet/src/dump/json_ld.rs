//! JSON-LD in expanded form, without a context.

use std::collections::BTreeSet;
use std::io::{self, Write};

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{
    GraphName, Literal, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef, TermRef,
};

use crate::quads::graph_term;
use crate::spelling::Spelled;
use crate::{Error, Result};

/// An array of node objects, one for each run of statements with the same subject and graph.
#[derive(Default)]
pub(super) struct Nodes {
    is_begun: bool,
    open: Option<(NamedOrBlankNode, GraphName)>,
    /// The open object's last key, and all its keys. None may be repeated.
    key: String,
    keys: BTreeSet<String>,
}

impl Nodes {
    pub(super) fn write(&mut self, out: &mut impl Write, quad: QuadRef<'_>) -> Result<()> {
        let is_in_graph = self.open.as_ref().is_some_and(|it| it.1.as_ref() == quad.graph_name);
        let is_in_node =
            is_in_graph && self.open.as_ref().is_some_and(|it| it.0.as_ref() == quad.subject);
        let key = quad.predicate.as_str();
        if is_in_node && self.key == key {
            put(out, ",")?;
        } else {
            if is_in_node && !self.keys.contains(key) {
                put(out, "]")?;
            } else {
                match is_in_graph {
                    true => put(out, "]},")?,
                    false => self.start_graph(out, graph_term(quad.graph_name))?,
                }
                start_object(out, quad.subject.into())?;
                self.open = Some((quad.subject.into_owned(), quad.graph_name.into_owned()));
                self.keys.clear();
            }
            member(out, ",", iri(quad.predicate)?, ":[")?;
            key.clone_into(&mut self.key);
            self.keys.insert(key.to_owned());
        }
        start_object(out, quad.object)?;
        put(out, "}")
    }

    pub(super) fn empty_graph(
        &mut self,
        out: &mut impl Write,
        name: NamedOrBlankNodeRef<'_>,
    ) -> Result<()> {
        self.start_graph(out, Some(name.into()))?;
        put(out, "]}")
    }

    pub(super) fn finish(&mut self, out: &mut impl Write) -> Result<()> {
        self.end_graph(out)?;
        put(out, if self.is_begun { "]" } else { "[]" })
    }

    fn start_graph(&mut self, out: &mut impl Write, name: Option<TermRef<'_>>) -> Result<()> {
        self.end_graph(out)?;
        put(out, if std::mem::replace(&mut self.is_begun, true) { "," } else { "[" })?;
        name.map_or(Ok(()), |name| {
            start_object(out, name).and_then(|()| put(out, r#","@graph":["#))
        })
    }

    fn end_graph(&mut self, out: &mut impl Write) -> Result<()> {
        match self.open.take() {
            Some((_, GraphName::DefaultGraph)) => put(out, "]}"),
            Some(_) => put(out, "]}]}"),
            None => Ok(()),
        }
    }
}

/// The object for a term, without its closing brace.
fn start_object(out: &mut impl Write, term: TermRef<'_>) -> Result<()> {
    let literal = match term {
        TermRef::NamedNode(node) => return member(out, r#"{"@id":"#, iri(node)?, ""),
        TermRef::BlankNode(node) => return member(out, r#"{"@id":"#, &node.to_string(), ""),
        TermRef::Literal(literal) => literal,
    };
    match (literal.language(), literal.datatype()) {
        (Some(tag), _) if Literal::new_language_tagged_literal("", tag).is_err() => {
            return Err(refusal(format_args!("the invalid language tag {tag:?}")));
        }
        (Some(tag), _) => member(out, r#"{"@language":"#, tag, ",")?,
        (None, rdf::LANG_STRING) => return Err(refusal("an rdf:langString without a tag")),
        (None, xsd::STRING) => put(out, "{")?,
        (None, datatype) => member(out, r#"{"@type":"#, iri(datatype)?, ",")?,
    }
    member(out, r#""@value":"#, literal.value(), "")
}

/// A processor drops a statement with an invalid IRI or tag, without a word.
fn iri(node: NamedNodeRef<'_>) -> Result<&str> {
    let invalid = |_| refusal(format_args!("the invalid IRI {}", Spelled(TermRef::from(node))));
    NamedNodeRef::new(node.as_str()).map(NamedNodeRef::as_str).map_err(invalid)
}

fn refusal(what: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("writing {what} in JSON-LD"))
}

/// A string between two pieces of punctuation.
fn member(out: &mut impl Write, before: &str, text: &str, after: &str) -> Result<()> {
    put(out, before)?;
    serde_json::to_writer(&mut *out, text).map_err(io::Error::from).map_err(Error::output)?;
    put(out, after)
}

fn put(out: &mut impl Write, text: &str) -> Result<()> {
    out.write_all(text.as_bytes()).map_err(Error::output)
}
