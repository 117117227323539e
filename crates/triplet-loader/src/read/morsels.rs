//! The inputs, one after another, as morsels that a worker can intern on its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::chunks::{Chunk, Chunks};
use super::document::Document;
use super::json_ld::JsonLd;
use super::memory_limit::MemoryLimit;
use super::rdf_xml::RdfXml;
use super::statements::{Batch, BatchReader, Parser};
use super::turtle::Turtle;
use crate::context::LoadContext;
use crate::input::DecodedInput;
use crate::{Format, Input, LoadError};

pub(super) enum Morsel<'a> {
    /// Text that is still to be parsed.
    Lines(Chunk<'a>),
    /// Statements of a syntax that can only be parsed from its start.
    Statements(Batch),
}

enum OpenInput {
    Lines(Chunks),
    Statements(BatchReader),
}

/// The unread part of the inputs, of which one at a time is open.
pub(super) struct Morsels<'a> {
    context: &'a LoadContext<'a>,
    waiting: std::vec::IntoIter<Input>,
    open: Option<OpenInput>,
    scope: u64,
    consumed: Arc<AtomicU64>,
    memory_limit: &'a Arc<MemoryLimit>,
}

impl<'a> Morsels<'a> {
    pub(super) fn new(
        context: &'a LoadContext<'a>,
        inputs: Vec<Input>,
        first_scope: u64,
        memory_limit: &'a Arc<MemoryLimit>,
    ) -> Self {
        let waiting = inputs.into_iter();
        let consumed = Arc::default();
        Self { context, waiting, open: None, scope: first_scope, consumed, memory_limit }
    }

    /// Reads the next morsel, into `buffer` if it is text.
    pub(super) fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Option<Morsel<'b>>, LoadError> {
        let mut open = loop {
            if let Some(open) = self.open.take() {
                break open;
            }
            let Some(input) = self.waiting.next() else { return Ok(None) };
            self.open = self.start(input)?;
        };
        let (morsel, is_done) = match &mut open {
            OpenInput::Lines(chunks) => (Morsel::Lines(chunks.next(buffer)?), chunks.is_done()),
            OpenInput::Statements(parser) => {
                (Morsel::Statements(parser.next(self.memory_limit)?), parser.is_done())
            }
        };
        self.open = (!is_done).then_some(open);
        Ok(Some(morsel))
    }

    /// The bytes that were taken from the disk since the last call.
    pub(super) fn take_consumed(&self) -> u64 {
        self.consumed.swap(0, Relaxed)
    }

    /// Gives `None` for a file that is left out.
    fn start(&mut self, input: Input) -> Result<Option<OpenInput>, LoadError> {
        let name = input.name.clone();
        let LoadContext { options, budget, .. } = self.context;
        let text = input.open(options.encoding, budget.window(), Arc::clone(&self.consumed));
        let text = text.map_err(|source| LoadError::Input { input: name.clone(), source })?;
        let Some(DecodedInput { reader, format, encoding }) = text else {
            if let Some(report) = &options.on_ignored {
                report(name);
            }
            return Ok(None);
        };
        let document =
            Arc::new(Document { encoding, ..Document::new(name, format, self.scope, options) });
        self.scope += 1;
        let reader = self.memory_limit.watch(&document.name, reader);
        let shared = Arc::clone(&document);
        let parser: Box<dyn Parser> = match format {
            Format::NTriples | Format::NQuads => {
                return Ok(Some(OpenInput::Lines(Chunks::new(document, reader, budget.chunk()))));
            }
            Format::Turtle | Format::TriG => Box::new(Turtle::new(shared, reader, budget.chunk())),
            Format::RdfXml => Box::new(RdfXml::new(shared, reader, options.on_ignored.clone())),
            Format::JsonLd => Box::new(JsonLd::new(shared, reader, options.on_ignored.clone())),
        };
        Ok(Some(OpenInput::Statements(BatchReader::new(document, parser, *budget))))
    }
}
