//! The inputs, one after another, as parts that a worker can intern on its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::allowance::Allowance;
use super::chunks::{Chunk, Chunks};
use super::document::Document;
use super::json_ld::JsonLd;
use super::rdf_xml::RdfXml;
use super::statements::{Batch, Parser, Statements};
use super::turtle::Turtle;
use crate::context::Job;
use crate::input::Text;
use crate::{Format, Input, LoadError};

pub(super) enum Part<'a> {
    /// Text that is still to be parsed.
    Lines(Chunk<'a>),
    /// Statements of a syntax that can only be parsed from its start.
    Statements(Batch),
}

enum Open {
    Lines(Chunks),
    Statements(Statements),
}

/// The unread part of the inputs, of which one at a time is open.
pub(super) struct Parts<'a> {
    job: &'a Job<'a>,
    waiting: std::vec::IntoIter<Input>,
    open: Option<Open>,
    scope: u64,
    consumed: Arc<AtomicU64>,
    allowance: &'a Arc<Allowance>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(
        job: &'a Job<'a>,
        inputs: Vec<Input>,
        first_scope: u64,
        allowance: &'a Arc<Allowance>,
    ) -> Self {
        let waiting = inputs.into_iter();
        let consumed = Arc::default();
        Self { job, waiting, open: None, scope: first_scope, consumed, allowance }
    }

    /// Reads the next part, into `buffer` if it is text.
    pub(super) fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<Part<'b>>, LoadError> {
        let mut open = loop {
            if let Some(open) = self.open.take() {
                break open;
            }
            let Some(input) = self.waiting.next() else { return Ok(None) };
            self.open = self.start(input)?;
        };
        let (part, is_done) = match &mut open {
            Open::Lines(chunks) => (Part::Lines(chunks.next(buffer)?), chunks.is_done()),
            Open::Statements(parser) => {
                (Part::Statements(parser.next(self.allowance)?), parser.is_done())
            }
        };
        self.open = (!is_done).then_some(open);
        Ok(Some(part))
    }

    /// The bytes that were taken from the disk since the last call.
    pub(super) fn take_consumed(&self) -> u64 {
        self.consumed.swap(0, Relaxed)
    }

    /// Gives `None` for a file that is left out.
    fn start(&mut self, input: Input) -> Result<Option<Open>, LoadError> {
        let name = input.name.clone();
        let Job { options, budget, .. } = self.job;
        let text = input.open(options.encoding, budget.window(), Arc::clone(&self.consumed));
        let text = text.map_err(|source| LoadError::Input { input: name.clone(), source })?;
        let Some(Text { reader, format, encoding }) = text else {
            if let Some(report) = &options.on_ignored {
                report(name);
            }
            return Ok(None);
        };
        let document =
            Arc::new(Document { encoding, ..Document::new(name, format, self.scope, options) });
        self.scope += 1;
        let reader = self.allowance.watch(&document.name, reader);
        let shared = Arc::clone(&document);
        let parser: Box<dyn Parser> = match format {
            Format::NTriples | Format::NQuads => {
                return Ok(Some(Open::Lines(Chunks::new(document, reader, budget.chunk()))));
            }
            Format::Turtle | Format::TriG => Box::new(Turtle::new(shared, reader, budget.chunk())),
            Format::RdfXml => Box::new(RdfXml::new(shared, reader, options.on_ignored.clone())),
            Format::JsonLd => Box::new(JsonLd::new(shared, reader, options.on_ignored.clone())),
        };
        Ok(Some(Open::Statements(Statements::new(document, parser, *budget))))
    }
}
