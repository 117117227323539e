//! Parses Turtle, TriG and RDF/XML with `oxrdfio`, a batch of statements at a time.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;

use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser, ReaderQuadParser};

use super::blanks::BlankLabels;
use super::chunks::Document;
use super::xml::{Malformed, Place, XmlReader};
use crate::LoadError;
use crate::budget::Budget;
use crate::terms::SegmentWriter;

pub(super) struct Batch {
    document: Arc<Document>,
    quads: Vec<Quad>,
}

impl Batch {
    /// Adds the statements to `segments`, and tells how many they are.
    pub(super) fn intern(self, segments: &mut SegmentWriter<'_>) -> Result<u64, LoadError> {
        for quad in &self.quads {
            segments.make_room()?;
            segments.push_parsed(quad.as_ref(), &self.document.blank_prefix)?;
        }
        Ok(self.quads.len() as u64)
    }
}

/// The unread part of one input.
pub(super) struct Statements {
    document: Arc<Document>,
    parser: ReaderQuadParser<Box<dyn Read + Send>>,
    labels: BlankLabels,
    /// How far RDF/XML has been read, since its parser does not say.
    place: Arc<Place>,
    batch_bytes: usize,
    is_done: bool,
}

impl Statements {
    pub(super) fn new(
        document: Arc<Document>,
        mut reader: Box<dyn Read + Send>,
        syntax: RdfFormat,
        base: Option<String>,
        budget: Budget,
    ) -> Result<Self, LoadError> {
        let mut parser = RdfParser::from_format(syntax);
        if let Some(base) = base {
            parser = parser.with_base_iri(base).map_err(|error| LoadError::Input {
                input: document.name.clone(),
                source: io::Error::other(format!("its base IRI is invalid: {error}")),
            })?;
        }
        reader = Box::new(Uninterrupted(reader));
        let place = Arc::<Place>::default();
        if syntax == RdfFormat::RdfXml {
            reader = Box::new(XmlReader::new(reader, Arc::clone(&place)));
        }
        let (parser, labels) = (parser.for_reader(reader), BlankLabels::new(budget.blank_nodes()));
        Ok(Self { document, parser, labels, place, batch_bytes: budget.chunk(), is_done: false })
    }

    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    pub(super) fn next(&mut self) -> Result<Batch, LoadError> {
        let (mut quads, mut bytes) = (Vec::new(), 0);
        while bytes < self.batch_bytes {
            let Some(quad) = self.parser.next() else {
                self.is_done = true;
                break;
            };
            let mut quad = quad.map_err(|error| self.error(error))?;
            self.labels.relabel(&mut quad);
            bytes += size(&quad);
            quads.push(quad);
        }
        Ok(Batch { document: Arc::clone(&self.document), quads })
    }

    fn error(&self, error: RdfParseError) -> LoadError {
        let input = self.document.name.clone();
        let ((line, column), message) = match error {
            RdfParseError::Syntax(error) => {
                let message = error.to_string();
                match error.location() {
                    // The message starts by giving the place too.
                    Some(place) => (
                        (place.start.line + 1, place.start.column + 1),
                        message.split_once(": ").map_or(&*message, |(_, rest)| rest).to_owned(),
                    ),
                    None => (self.place.get(), message),
                }
            }
            RdfParseError::Io(error) if error.get_ref().is_some_and(|e| e.is::<Malformed>()) => {
                (self.place.get(), error.to_string())
            }
            // This is how `oxttl` refuses to let its buffer grow.
            RdfParseError::Io(error) if error.to_string().contains("buffer maximal size") => {
                let source = io::Error::other("a term or comment is over 16 MiB, or is not closed");
                return LoadError::Input { input, source };
            }
            RdfParseError::Io(source) => return LoadError::Input { input, source },
        };
        LoadError::Syntax { input, line, column, message }
    }
}

/// About the memory that it takes.
fn size(quad: &Quad) -> usize {
    let subject = match &quad.subject {
        NamedOrBlankNode::NamedNode(node) => node.as_str(),
        NamedOrBlankNode::BlankNode(node) => node.as_str(),
    };
    let object = match &quad.object {
        Term::NamedNode(node) => node.as_str().len(),
        Term::BlankNode(node) => node.as_str().len(),
        Term::Literal(literal) => literal.value().len() + literal.datatype().as_str().len(),
    };
    let graph = match &quad.graph_name {
        GraphName::NamedNode(node) => node.as_str(),
        GraphName::BlankNode(node) => node.as_str(),
        GraphName::DefaultGraph => "",
    };
    size_of::<Quad>() + subject.len() + quad.predicate.as_str().len() + object + graph.len()
}

/// Repeats a read that a signal cut short, which `oxttl` would report as a failure.
struct Uninterrupted(Box<dyn Read + Send>);

impl Read for Uninterrupted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}
