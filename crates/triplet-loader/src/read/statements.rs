//! Syntaxes that can only be parsed from their start, a batch of statements at a time.

use std::sync::Arc;

use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term};

use super::blank_labels::BlankLabels;
use super::document::Document;
use super::memory_limit::MemoryLimit;
use super::rejects::Reject;
use crate::LoadError;
use crate::budget::Budget;
use crate::terms::SegmentWriter;

/// The parser of one input.
pub(super) trait Parser: Send {
    /// The next thing in the input, or `None` at its end.
    fn next(&mut self) -> Result<Option<ParserEvent>, LoadError>;
}

pub(super) enum ParserEvent {
    Quad(Quad),
    /// A named graph that is written with no statements. It may have some elsewhere.
    EmptyGraph(NamedOrBlankNode),
    Skipped(Reject),
}

pub(super) struct Batch {
    document: Arc<Document>,
    parsed: Vec<ParserEvent>,
}

impl Batch {
    /// Adds the statements to `segments` and the rest to `rejects`. Tells how many the former are.
    pub(super) fn intern(
        self,
        segments: &mut SegmentWriter<'_>,
        rejects: &mut Vec<Reject>,
    ) -> Result<u64, LoadError> {
        let mut statements = 0;
        for parsed in self.parsed {
            match parsed {
                ParserEvent::Quad(quad) => {
                    segments.make_room()?;
                    segments.push_parsed(quad.as_ref(), &self.document.blank_prefix)?;
                    statements += 1;
                }
                ParserEvent::EmptyGraph(name) => {
                    segments.make_room()?;
                    segments.push_graph(name.as_ref().into(), &self.document.blank_prefix);
                }
                ParserEvent::Skipped(reject) => rejects.push(reject),
            }
        }
        Ok(statements)
    }
}

/// The unread part of one input.
pub(super) struct BatchReader {
    document: Arc<Document>,
    parser: Box<dyn Parser>,
    labels: BlankLabels,
    batch_bytes: usize,
    is_done: bool,
}

impl BatchReader {
    pub(super) fn new(document: Arc<Document>, parser: Box<dyn Parser>, budget: Budget) -> Self {
        let labels = BlankLabels::new(budget.blank_nodes());
        Self { document, parser, labels, batch_bytes: budget.chunk(), is_done: false }
    }

    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    pub(super) fn next(&mut self, memory_limit: &MemoryLimit) -> Result<Batch, LoadError> {
        let mut parsed = Vec::new();
        let mut bytes = 0;
        while bytes < self.batch_bytes {
            let Some(mut next) = self.parser.next()? else {
                self.is_done = true;
                break;
            };
            memory_limit.renew();
            bytes += size_of::<ParserEvent>();
            bytes += match &mut next {
                ParserEvent::Quad(quad) => {
                    self.labels.relabel(quad);
                    text_bytes(quad)
                }
                ParserEvent::EmptyGraph(NamedOrBlankNode::NamedNode(name)) => name.as_str().len(),
                ParserEvent::EmptyGraph(NamedOrBlankNode::BlankNode(name)) => {
                    self.labels.node(name);
                    name.as_str().len()
                }
                ParserEvent::Skipped(reject) => reject.text.len(),
            };
            parsed.push(next);
        }
        Ok(Batch { document: Arc::clone(&self.document), parsed })
    }
}

pub(super) fn text_bytes(quad: &Quad) -> usize {
    let subject = match &quad.subject {
        NamedOrBlankNode::NamedNode(node) => node.as_str(),
        NamedOrBlankNode::BlankNode(node) => node.as_str(),
    };
    let object = match &quad.object {
        Term::NamedNode(node) => node.as_str().len(),
        Term::BlankNode(node) => node.as_str().len(),
        Term::Literal(literal) => {
            literal.value().len() + literal.language().unwrap_or(literal.datatype().as_str()).len()
        }
    };
    let graph = match &quad.graph_name {
        GraphName::NamedNode(node) => node.as_str(),
        GraphName::BlankNode(node) => node.as_str(),
        GraphName::DefaultGraph => "",
    };
    subject.len() + quad.predicate.as_str().len() + object + graph.len()
}
