//! JSON-LD, through `triplet-jsonld`, one top-level object at a time.

mod split;

use std::collections::BTreeSet;
use std::sync::Arc;

use triplet_jsonld::{Cause, Event, Omission, Options, Processor};

use self::split::{Record, Splitter};
use super::document::{Document, SyntaxError};
use super::statements::{Parser, ParserEvent};
use super::validate;
use crate::input::Reader;
use crate::options::Callback;
use crate::{LoadError, Remedy};

/// How many different omissions are named, and how many invalid statements.
const MAX_NAMED: usize = 20;

pub(super) struct JsonLd {
    document: Arc<Document>,
    splitter: Splitter,
    processor: Processor,
    /// What the processor is reading.
    record: Option<Record>,
    on_ignored: Option<Callback<String>>,
    omissions: BTreeSet<Omission>,
    invalid_statements: usize,
}

impl Parser for JsonLd {
    fn next(&mut self) -> Result<Option<ParserEvent>, LoadError> {
        loop {
            let Some(record) = self.record.take() else {
                let Some(record) = self.splitter.next()? else {
                    self.finish();
                    return Ok(None);
                };
                let started = self.processor.start(Arc::clone(&record.text), record.root);
                started.map_err(|error| self.fatal(&record, refusal(error)))?;
                self.record = Some(record);
                continue;
            };
            let parsed = self.next_in(&record).map_err(|error| self.fatal(&record, error))?;
            if parsed.is_some() {
                self.record = Some(record);
                return Ok(parsed);
            }
        }
    }
}

impl JsonLd {
    pub(super) fn new(
        document: Arc<Document>,
        reader: Reader,
        on_ignored: Option<Callback<String>>,
    ) -> Self {
        let base = document.base.as_ref().map(|base| base.as_str().to_owned());
        let options = Options { base, lenient: document.lenient, ..Options::default() };
        Self {
            splitter: Splitter::new(Arc::clone(&document), reader),
            processor: Processor::new(options),
            document,
            record: None,
            on_ignored,
            omissions: BTreeSet::new(),
            invalid_statements: 0,
        }
    }

    fn next_in(&mut self, record: &Record) -> Result<Option<ParserEvent>, SyntaxError> {
        while let Some(event) = self.processor.next_event().map_err(refusal)? {
            match event {
                Event::Statement { mut quad, at } => {
                    match validate::quad(&self.document, &mut quad, &[]) {
                        Ok(_) => return Ok(Some(ParserEvent::Quad(quad))),
                        // The specification leaves it out, which must not be in silence.
                        Err(error)
                            if self.on_ignored.is_some()
                                && error.remedy != Some(Remedy::BaseIri) =>
                        {
                            self.report_invalid(record, SyntaxError { at, ..error });
                        }
                        Err(error) => {
                            let found =
                                validate::quad(&self.document, &mut quad, record.text.as_bytes());
                            let at = found.err().map(|it| it.at).filter(|&at| at > 0).unwrap_or(at);
                            return Err(SyntaxError { at, ..error });
                        }
                    }
                }
                Event::EmptyGraph { name, .. } => {
                    // Without a valid name it is no graph, and no statement is lost with it.
                    if let Ok(name) = validate::node(&self.document, name, &[]) {
                        return Ok(Some(ParserEvent::EmptyGraph(name)));
                    }
                }
                Event::LeftOut(omission) => {
                    if self.omissions.len() < MAX_NAMED && !self.omissions.contains(&omission) {
                        self.report(format!("{omission} of {}", self.document.name));
                        self.omissions.insert(omission);
                    }
                }
            }
        }
        Ok(None)
    }

    fn report_invalid(&mut self, record: &Record, error: SyntaxError) {
        self.invalid_statements += 1;
        if self.invalid_statements <= MAX_NAMED {
            let remedy = if error.remedy.is_some() { "; a lenient load keeps it" } else { "" };
            let error = self.document.malformed(record.position, record.text.as_bytes(), error);
            self.report(format!(
                "the statement at line {}, column {} of {} ({}{remedy})",
                error.line, error.column, error.input, error.message
            ));
        }
    }

    fn finish(&self) {
        if self.invalid_statements > MAX_NAMED {
            let more = self.invalid_statements - MAX_NAMED;
            let name = &self.document.name;
            self.report(format!("each further statement of {name} with an invalid term ({more})"));
        }
    }

    fn report(&self, what: String) {
        if let Some(report) = &self.on_ignored {
            report(what);
        }
    }

    fn fatal(&self, record: &Record, error: SyntaxError) -> LoadError {
        self.document.fatal(record.position, record.text.as_bytes(), error)
    }
}

fn refusal(error: triplet_jsonld::Error) -> SyntaxError {
    let remedy = error.cause.map(|cause| match cause {
        Cause::NoBase => Remedy::BaseIri,
        Cause::InvalidIri => Remedy::Lenient,
    });
    SyntaxError { at: error.at, message: error.to_string(), remedy }
}
