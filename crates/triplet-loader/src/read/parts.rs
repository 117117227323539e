//! The inputs, one after another, as parts that a worker can intern on its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use oxrdf::NamedNode;
use oxrdfio::RdfFormat;

use super::chunks::{Chunk, Chunks, Document};
use super::statements::{Batch, Statements};
use crate::load::Job;
use crate::{Format, Input, LoadError};

pub(super) enum Part<'a> {
    /// Text that is still to be parsed.
    Lines(Chunk<'a>),
    /// Statements of a syntax that can only be parsed from its start.
    Statements(Batch),
}

enum Open {
    Lines(Chunks),
    Statements(Box<Statements>),
}

/// The unread part of the inputs, of which one at a time is open.
pub(super) struct Parts<'a> {
    job: &'a Job<'a>,
    waiting: std::vec::IntoIter<Input>,
    open: Option<Open>,
    scope: u64,
    consumed: Arc<AtomicU64>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(job: &'a Job<'a>, inputs: Vec<Input>, first_scope: u64) -> Self {
        let (waiting, consumed) = (inputs.into_iter(), Arc::default());
        Self { job, waiting, open: None, scope: first_scope, consumed }
    }

    /// Reads the next part, into `buffer` if it is text.
    pub(super) fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<Part<'b>>, LoadError> {
        let mut open = match self.open.take() {
            Some(open) => open,
            None => match self.waiting.next() {
                Some(input) => self.start(input)?,
                None => return Ok(None),
            },
        };
        let (part, is_done) = match &mut open {
            Open::Lines(chunks) => (Part::Lines(chunks.next(buffer)?), chunks.is_done()),
            Open::Statements(parser) => (Part::Statements(parser.next()?), parser.is_done()),
        };
        self.open = (!is_done).then_some(open);
        Ok(Some(part))
    }

    /// The bytes that were taken from the disk since the last call.
    pub(super) fn take_consumed(&self) -> u64 {
        self.consumed.swap(0, Relaxed)
    }

    fn start(&mut self, input: Input) -> Result<Open, LoadError> {
        let (name, format) = (input.name.clone(), input.format);
        let base = self.job.options.base_iri.clone().map(NamedNode::into_string);
        let base = base.or_else(|| input.url());
        let reader = input.open(Arc::clone(&self.consumed));
        let reader = reader.map_err(|source| LoadError::Input { input: name.clone(), source })?;
        let document =
            Arc::new(Document { name, format, blank_prefix: format!("b{}_", self.scope) });
        self.scope += 1;
        let budget = self.job.budget;
        let syntax = match format {
            Format::NTriples | Format::NQuads => {
                return Ok(Open::Lines(Chunks::new(document, reader, budget.chunk())));
            }
            Format::Turtle => RdfFormat::Turtle,
            Format::TriG => RdfFormat::TriG,
            Format::RdfXml => RdfFormat::RdfXml,
        };
        Ok(Open::Statements(Statements::new(document, reader, syntax, base, budget)?.into()))
    }
}
