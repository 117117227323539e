//! Turtle and TriG.
//!
//! A line means nothing without those before it, so what is skipped for an error is a *passage*:
//! the lines from the start of a statement to the first that ends one.

mod grammar;
mod pieces;
mod prefixes;
mod reference;

use std::sync::Arc;

use oxrdf::{GraphName, Quad};

use self::grammar::Grammar;
use self::pieces::{Piece, Pieces};
use super::document::{Document, Flaw, MAX_PIECE, Place};
use super::rejects::Reject;
use super::scan::Scan;
use super::statements::{Parsed, Parser};
use super::vet;
use crate::input::Reader;
use crate::{Format, LoadError, Malformed, Remedy};

pub(super) struct Turtle {
    document: Arc<Document>,
    pieces: Pieces,
    piece: Piece,
    grammar: Grammar,
    has_ended: bool,
    /// If errors are skipped: the rest of the last passage's statements, and the open graph.
    ready: std::vec::IntoIter<Quad>,
    graph: Option<GraphName>,
    /// In the last passage, an unclosed IRI or string runs over a brace.
    hides_brace: bool,
    is_last_passage: bool,
}

impl Parser for Turtle {
    fn next(&mut self) -> Result<Option<Parsed>, LoadError> {
        loop {
            let quad = match self.document.skip_errors {
                true => self.ready.next(),
                false => self.quad().transpose().map_err(|flaw| self.malformed(flaw))?,
            };
            if quad.is_none()
                && let Some(name) = self.grammar.empty_graphs.pop()
            {
                return Ok(Some(Parsed::EmptyGraph(name)));
            }
            if quad.is_some() || self.has_ended {
                return Ok(quad.map(Parsed::Quad));
            }
            if self.document.skip_errors {
                if let Some(reject) = self.passage()? {
                    return Ok(Some(Parsed::Skipped(reject)));
                }
            } else {
                self.has_ended = !self.pieces.next(&mut self.piece)?;
                self.feed().map_err(|flaw| self.malformed(flaw))?;
            }
        }
    }
}

impl Turtle {
    pub(super) fn new(document: Arc<Document>, reader: Reader, chunk: usize) -> Self {
        let pieces = Pieces::new(Arc::clone(&document), reader, chunk);
        Self {
            grammar: Grammar::new(Arc::clone(&document)),
            document,
            pieces,
            piece: Piece::default(),
            has_ended: false,
            ready: Vec::new().into_iter(),
            graph: None,
            hides_brace: false,
            is_last_passage: false,
        }
    }

    /// Gives the grammar the piece that was just read, or the end.
    fn feed(&mut self) -> Result<(), Flaw> {
        let Piece { text, scan, .. } = &mut self.piece;
        match scan.unclosed.take() {
            _ if self.has_ended => self.grammar.end(),
            Some(flaw) => return Err(flaw),
            None => {
                let text = scan.respelled(text, self.document.lenient);
                self.grammar.feed(&text, &scan.references);
            }
        }
        Ok(())
    }

    fn quad(&mut self) -> Option<Result<Quad, Flaw>> {
        Some(self.grammar.next()?.and_then(|mut quad| {
            if self.document.lenient {
                vet::quad(&self.document, &mut quad, &self.piece.text)?;
            }
            Ok(quad)
        }))
    }

    fn malformed(&self, mut flaw: Flaw) -> Box<Malformed> {
        let Piece { text, first_line, scan } = &self.piece;
        if self.has_ended {
            flaw = Flaw::new(text.trim_ascii_end().len(), "the input ends within a statement");
        } else if let Some(misencoded) = self.document.misencoded(text) {
            flaw = misencoded;
        } else if !self.document.lenient && !scan.oddities.is_empty() {
            flaw = flaw.or(Remedy::Lenient);
        }
        let is_skippable = !scan.has_directive && !self.grammar.is_over_limit();
        if is_skippable && !scan.has_braces && !self.has_ended {
            flaw = flaw.or(Remedy::SkipErrors);
        } else if scan.has_braces && self.document.format == Format::Turtle {
            flaw = flaw.or(Remedy::Format);
        }
        flaw.at = flaw.at.min(text.trim_ascii_end().len());
        self.document.malformed(Place::line(*first_line), text, flaw)
    }

    /// Makes the next passage the piece. At the end it may find none, and gives `false`.
    fn gather(&mut self) -> Result<bool, LoadError> {
        let mut passage = Piece::default();
        self.hides_brace = false;
        while !matches!(passage.scan.last, b'.' | b'{' | b'}') {
            if !self.pieces.next(&mut self.piece)? {
                self.is_last_passage = true;
                break;
            }
            let Piece { text, first_line, scan } = &self.piece;
            if scan.last == 0 && passage.text.is_empty() {
                continue;
            }
            if passage.text.len() + text.len() > MAX_PIECE {
                let flaw = Flaw::too_long(0, "the statement");
                return Err(self.document.fatal(Place::line(*first_line), text, flaw));
            }
            self.hides_brace |= scan.unclosed.is_some() && matches!(scan.last, b'{' | b'}');
            passage.append(&mut self.piece);
        }
        let is_found = !passage.text.is_empty();
        if is_found {
            self.piece = passage;
        }
        Ok(is_found)
    }

    /// The statements of the passage, and of the end if that follows.
    fn statements(&mut self, is_found: bool) -> Result<Vec<Quad>, Flaw> {
        let mut quads = Vec::new();
        let mut take = |this: &mut Self| {
            this.feed()?;
            std::iter::from_fn(|| this.quad()).try_for_each(|quad| quad.map(|it| quads.push(it)))
        };
        if is_found {
            self.grammar.recall_prefixes(&self.piece.text, self.graph.as_ref())?;
            take(self)?;
        }
        if self.is_last_passage {
            self.has_ended = true;
            take(self)?;
        }
        Ok(quads)
    }

    /// Parses a passage, and makes its statements ready or gives it back as rejected.
    fn passage(&mut self) -> Result<Option<Reject>, LoadError> {
        let is_found = self.gather()?;
        let statements = self.statements(is_found).map_err(|flaw| self.malformed(flaw));
        self.has_ended = self.is_last_passage;
        let in_graph = self.pieces.in_graph() && !self.has_ended;
        let Scan { has_braces, has_directive, .. } = self.piece.scan;
        let mut error = match statements {
            Ok(quads) => {
                if has_braces {
                    self.graph = in_graph.then(|| self.grammar.graph()).flatten();
                }
                self.ready = quads.into_iter();
                return Ok(None);
            }
            Err(error) => error,
        };
        // Without these lines, those after them would be misread.
        let is_needed = has_directive || self.hides_brace || (has_braces && in_graph);
        if is_needed || !is_found || self.grammar.is_over_limit() {
            error.message += " (this error cannot be skipped)";
            error.remedy = error.remedy.filter(|&remedy| remedy != Remedy::SkipErrors);
            return Err(error.into());
        }
        self.graph = self.graph.take().filter(|_| in_graph);
        if let Err(flaw) = self.grammar.restart(self.graph.as_ref()) {
            let Piece { text, first_line, .. } = &self.piece;
            return Err(self.document.fatal(Place::line(*first_line), text, flaw));
        }
        Ok(Some(Reject { error, text: self.piece.text.trim_ascii_end().to_vec() }))
    }
}
