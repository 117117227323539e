//! JSON-LD, through `triplet-jsonld`, one top-level object at a time.

mod split;

use std::collections::BTreeSet;
use std::sync::Arc;

use triplet_jsonld::{Cause, Event, Omission, Options, Processor};

use self::split::{Piece, Splitter};
use super::document::{Document, Flaw};
use super::statements::{Parsed, Parser};
use super::vet;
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
    piece: Option<Piece>,
    on_ignored: Option<Callback<String>>,
    omissions: BTreeSet<Omission>,
    invalid_statements: usize,
}

impl Parser for JsonLd {
    fn next(&mut self) -> Result<Option<Parsed>, LoadError> {
        loop {
            let Some(piece) = self.piece.take() else {
                let Some(piece) = self.splitter.next()? else {
                    self.finish();
                    return Ok(None);
                };
                let started = self.processor.start(Arc::clone(&piece.text), piece.root);
                started.map_err(|error| self.fatal(&piece, refusal(error)))?;
                self.piece = Some(piece);
                continue;
            };
            let parsed = self.next_in(&piece).map_err(|flaw| self.fatal(&piece, flaw))?;
            if parsed.is_some() {
                self.piece = Some(piece);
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
            piece: None,
            on_ignored,
            omissions: BTreeSet::new(),
            invalid_statements: 0,
        }
    }

    fn next_in(&mut self, piece: &Piece) -> Result<Option<Parsed>, Flaw> {
        while let Some(event) = self.processor.next_event().map_err(refusal)? {
            match event {
                Event::Statement { mut quad, at } => {
                    match vet::quad(&self.document, &mut quad, &[]) {
                        Ok(_) => return Ok(Some(Parsed::Quad(quad))),
                        // The specification leaves it out, which must not be in silence.
                        Err(flaw)
                            if self.on_ignored.is_some()
                                && flaw.remedy != Some(Remedy::BaseIri) =>
                        {
                            self.report_invalid(piece, Flaw { at, ..flaw });
                        }
                        Err(flaw) => {
                            let found = vet::quad(&self.document, &mut quad, piece.text.as_bytes());
                            let at = found.err().map(|it| it.at).filter(|&at| at > 0).unwrap_or(at);
                            return Err(Flaw { at, ..flaw });
                        }
                    }
                }
                Event::EmptyGraph { name, .. } => {
                    // Without a valid name it is no graph, and no statement is lost with it.
                    if let Ok(name) = vet::node(&self.document, name, &[]) {
                        return Ok(Some(Parsed::EmptyGraph(name)));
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

    fn report_invalid(&mut self, piece: &Piece, flaw: Flaw) {
        self.invalid_statements += 1;
        if self.invalid_statements <= MAX_NAMED {
            let remedy = if flaw.remedy.is_some() { "; a lenient load keeps it" } else { "" };
            let error = self.document.malformed(piece.place, piece.text.as_bytes(), flaw);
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

    fn fatal(&self, piece: &Piece, flaw: Flaw) -> LoadError {
        self.document.fatal(piece.place, piece.text.as_bytes(), flaw)
    }
}

fn refusal(error: triplet_jsonld::Error) -> Flaw {
    let remedy = error.cause.map(|cause| match cause {
        Cause::NoBase => Remedy::BaseIri,
        Cause::InvalidIri => Remedy::Lenient,
    });
    Flaw { at: error.at, message: error.to_string(), remedy }
}
