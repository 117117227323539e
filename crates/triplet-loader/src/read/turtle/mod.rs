//! Turtle and TriG.
//!
//! A line means nothing without those before it, so what is skipped for an error is a *passage*:
//! the lines from the start of a statement to the first that ends one.

mod grammar;
mod pieces;

use std::sync::Arc;

use oxrdf::{GraphName, Quad};

use self::grammar::Grammar;
use self::pieces::{Piece, Pieces};
use super::document::{Document, Flaw, MAX_PIECE, Place};
use super::rejects::Reject;
use super::scan::is_directive;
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
}

impl Parser for Turtle {
    fn next(&mut self) -> Result<Option<Parsed>, LoadError> {
        loop {
            let quad = match self.document.skip_errors {
                true => self.ready.next(),
                false => self.quad().transpose().map_err(|flaw| self.malformed(flaw))?,
            };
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
        let (grammar, (piece, ready)) = (Grammar::new(&document), Default::default());
        Self { document, pieces, piece, grammar, has_ended: false, ready, graph: None }
    }

    /// Gives the grammar the piece that was just read, or the end.
    fn feed(&mut self) -> Result<(), Flaw> {
        let Piece { text, scan, .. } = &mut self.piece;
        match scan.unclosed.take() {
            _ if self.has_ended => self.grammar.end(),
            Some(flaw) => return Err(flaw),
            None => self.grammar.feed(&scan.respelled(text, self.document.lenient)),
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
        if !is_directive(text) && !scan.has_braces && !self.has_ended {
            flaw = flaw.or(Remedy::SkipErrors);
        } else if scan.has_braces && self.document.format == Format::Turtle {
            flaw = flaw.or(Remedy::Format);
        }
        flaw.at = flaw.at.min(text.trim_ascii_end().len());
        self.document.malformed(Place::line(*first_line), text, flaw)
    }

    /// Parses a passage, and makes its statements ready or gives it back as rejected.
    fn passage(&mut self) -> Result<Option<Reject>, LoadError> {
        let (mut text, mut quads, mut error) = (Vec::new(), Vec::new(), None);
        let (mut has_directive, mut has_braces, mut hides_brace) = (false, false, false);
        loop {
            self.has_ended = !self.pieces.next(&mut self.piece)?;
            let (piece, last) = (&self.piece, self.piece.scan.last);
            if !self.has_ended && (last != 0 || !text.is_empty()) {
                text.extend_from_slice(&piece.text);
                has_directive |= is_directive(&piece.text);
                has_braces |= piece.scan.has_braces;
                hides_brace |= piece.scan.unclosed.is_some() && matches!(last, b'{' | b'}');
            }
            if text.len() > MAX_PIECE {
                let flaw = Flaw::too_long(0, "the statement");
                return Err(self.document.fatal(Place::line(piece.first_line), &piece.text, flaw));
            }
            // `PREFIX` and `BASE` end with their IRI.
            let is_whole = self.has_ended
                || matches!(last, b'.' | b'{' | b'}')
                || (last == b'<' && is_directive(&text) && !text.trim_ascii().starts_with(b"@"));
            if error.is_none() {
                let parsed = self.feed().and_then(|()| {
                    std::iter::from_fn(|| self.quad())
                        .try_for_each(|quad| quad.map(|q| quads.push(q)))
                });
                error = parsed.err().map(|flaw| self.malformed(flaw));
            }
            if is_whole {
                break;
            }
        }
        let in_graph = self.pieces.in_graph() && !self.has_ended;
        let Some(mut error) = error else {
            if has_braces {
                self.graph = in_graph.then(|| self.grammar.graph()).flatten();
            }
            self.ready = quads.into_iter();
            return Ok(None);
        };
        // Without these lines, those after them would be misread.
        if has_directive || hides_brace || (has_braces && in_graph) || text.is_empty() {
            error.message += " (this error cannot be skipped)";
            error.remedy = error.remedy.filter(|&remedy| remedy != Remedy::SkipErrors);
            return Err(error.into());
        }
        self.graph = self.graph.take().filter(|_| in_graph);
        self.grammar = self.grammar.restarted(&self.document, self.graph.as_ref());
        text.truncate(text.trim_ascii_end().len());
        Ok(Some(Reject { error, text }))
    }
}
