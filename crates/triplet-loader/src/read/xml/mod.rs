//! RDF/XML. `oxrdfxml` is given one tag at a time, so that the place of its errors is known.

mod entities;
mod literal;
mod plain;
mod trail;

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use oxrdf::{GraphName, Literal, Term};
use oxrdfxml::{RdfXmlParseError, RdfXmlParser, ReaderRdfXmlParser};

use self::plain::{NO_LANGUAGE, Plain};
use self::trail::Trail;
use super::document::{Document, Flaw};
use super::statements::{Parsed, Parser};
use super::{lock, vet};
use crate::LoadError;
use crate::input::Reader;

/// A start tag, with the values of its attributes expanded.
struct Tag {
    name: Name,
    attributes: Vec<(Name, String)>,
}

struct Name {
    written: String,
    namespace: String,
}

impl Name {
    fn prefix(&self) -> &str {
        self.written.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    fn local(&self) -> &str {
        self.written.split_once(':').map_or(&self.written, |(_, local)| local)
    }

    /// Whether an attribute of this name declares a namespace.
    fn declares(&self) -> bool {
        self.written == "xmlns" || self.prefix() == "xmlns"
    }
}

pub(super) struct RdfXml {
    document: Arc<Document>,
    parser: ReaderRdfXmlParser<Tags>,
    /// Shared with the parser, which does not give its reader back.
    plain: Arc<Mutex<Plain>>,
}

impl RdfXml {
    pub(super) fn new(document: Arc<Document>, reader: Reader) -> Result<Self, LoadError> {
        let mut parser = RdfXmlParser::new();
        if document.lenient {
            parser = parser.lenient();
        }
        if let Some(base) = &document.base {
            let based = parser.with_base_iri(base.as_str());
            parser = based.map_err(|error| document.unreadable(io::Error::other(error)))?;
        }
        let plain = Arc::new(Mutex::new(Plain::new(Trail::new(reader), document.base.clone())));
        let tags = Tags { plain: Arc::clone(&plain), text: String::new(), taken: 0 };
        Ok(Self { document, parser: parser.for_reader(tags), plain })
    }
}

impl Parser for RdfXml {
    fn next(&mut self) -> Result<Option<Parsed>, LoadError> {
        let flaw = match self.parser.next() {
            None => return Ok(None),
            Some(Ok(triple)) => {
                let mut quad = triple.in_graph(GraphName::DefaultGraph);
                if let Term::Literal(literal) = &mut quad.object
                    && literal.language() == Some(NO_LANGUAGE)
                {
                    *literal = Literal::new_simple_literal(literal.value());
                }
                match self.document.lenient.then(|| vet::quad(&self.document, &mut quad, &[])) {
                    Some(Err(flaw)) => flaw,
                    _ => return Ok(Some(Parsed::Quad(quad))),
                }
            }
            Some(Err(RdfXmlParseError::Syntax(error))) => vet::refusal(0, &error.to_string()),
            Some(Err(RdfXmlParseError::Io(error))) => {
                error.downcast::<Flaw>().map_err(|error| self.document.unreadable(error))?
            }
        };
        Err(lock(&self.plain).reader.get_mut().error(&self.document, flaw))
    }
}

/// Never gives bytes of two tags in one read.
struct Tags {
    plain: Arc<Mutex<Plain>>,
    text: String,
    taken: usize,
}

impl Read for Tags {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.text.len() {
            self.text.clear();
            self.taken = 0;
            lock(&self.plain).next(&mut self.text)?;
        }
        let count = (&self.text.as_bytes()[self.taken..]).read(out)?;
        self.taken += count;
        Ok(count)
    }
}
