//! Turtle and TriG.
//!
//! A line means nothing without those before it, so what is skipped for an error is a *passage*:
//! the lines from the start of a statement to the first that ends one.

mod logical_lines;
mod prefixes;
mod push_parser;
mod reference;

use std::sync::Arc;

use oxrdf::{GraphName, Quad};

use self::logical_lines::{LogicalLine, LogicalLines};
use self::push_parser::PushParser;
use super::document::{Document, MAX_BUFFERED, SyntaxError, TextPosition};
use super::lexer::LexedLine;
use super::rejects::Reject;
use super::statements::{Parser, ParserEvent};
use super::validate;
use crate::input::Reader;
use crate::{Format, LoadError, Malformed, Remedy};

pub(super) struct Turtle {
    document: Arc<Document>,
    logical_lines: LogicalLines,
    logical_line: LogicalLine,
    push_parser: PushParser,
    has_ended: bool,
    /// If errors are skipped: the rest of the last passage's statements, and the open graph.
    ready: std::vec::IntoIter<Quad>,
    graph: Option<GraphName>,
    /// In the last passage, an unclosed IRI or string runs over a brace.
    hides_brace: bool,
    is_last_passage: bool,
}

impl Parser for Turtle {
    fn next(&mut self) -> Result<Option<ParserEvent>, LoadError> {
        loop {
            let quad = match self.document.skip_errors {
                true => self.ready.next(),
                false => self.quad().transpose().map_err(|error| self.malformed(error))?,
            };
            if quad.is_none()
                && let Some(name) = self.push_parser.empty_graphs.pop()
            {
                return Ok(Some(ParserEvent::EmptyGraph(name)));
            }
            if quad.is_some() || self.has_ended {
                return Ok(quad.map(ParserEvent::Quad));
            }
            if self.document.skip_errors {
                if let Some(reject) = self.passage()? {
                    return Ok(Some(ParserEvent::Skipped(reject)));
                }
            } else {
                self.has_ended = !self.logical_lines.next(&mut self.logical_line)?;
                self.feed().map_err(|error| self.malformed(error))?;
            }
        }
    }
}

impl Turtle {
    pub(super) fn new(document: Arc<Document>, reader: Reader, chunk: usize) -> Self {
        let logical_lines = LogicalLines::new(Arc::clone(&document), reader, chunk);
        Self {
            push_parser: PushParser::new(Arc::clone(&document)),
            document,
            logical_lines,
            logical_line: LogicalLine::default(),
            has_ended: false,
            ready: Vec::new().into_iter(),
            graph: None,
            hides_brace: false,
            is_last_passage: false,
        }
    }

    /// Gives the parser the logical line that was just read, or the end.
    fn feed(&mut self) -> Result<(), SyntaxError> {
        let LogicalLine { text, lexed, .. } = &mut self.logical_line;
        match lexed.unclosed.take() {
            _ if self.has_ended => self.push_parser.end(),
            Some(error) => return Err(error),
            None => {
                let text = lexed.respelled(text, self.document.lenient);
                self.push_parser.feed(&text, &lexed.references);
            }
        }
        Ok(())
    }

    fn quad(&mut self) -> Option<Result<Quad, SyntaxError>> {
        Some(self.push_parser.next()?.and_then(|mut quad| {
            if self.document.lenient {
                validate::quad(&self.document, &mut quad, &self.logical_line.text)?;
            }
            Ok(quad)
        }))
    }

    fn malformed(&self, mut error: SyntaxError) -> Box<Malformed> {
        let LogicalLine { text, first_line, lexed } = &self.logical_line;
        if self.has_ended {
            error =
                SyntaxError::new(text.trim_ascii_end().len(), "the input ends within a statement");
        } else if let Some(misencoded) = self.document.misencoded(text) {
            error = misencoded;
        } else if !self.document.lenient && !lexed.oddities.is_empty() {
            error = error.or(Remedy::Lenient);
        }
        let is_skippable = !lexed.has_directive && !self.push_parser.is_over_limit();
        if is_skippable && !lexed.has_braces && !self.has_ended {
            error = error.or(Remedy::SkipErrors);
        } else if lexed.has_braces && self.document.format == Format::Turtle {
            error = error.or(Remedy::Format);
        }
        error.at = error.at.min(text.trim_ascii_end().len());
        self.document.malformed(TextPosition::line(*first_line), text, error)
    }

    /// Makes the next passage the logical line. At the end it may find none, and gives `false`.
    fn gather(&mut self) -> Result<bool, LoadError> {
        let mut passage = LogicalLine::default();
        self.hides_brace = false;
        while !matches!(passage.lexed.last, b'.' | b'{' | b'}') {
            if !self.logical_lines.next(&mut self.logical_line)? {
                self.is_last_passage = true;
                break;
            }
            let LogicalLine { text, first_line, lexed } = &self.logical_line;
            if lexed.last == 0 && passage.text.is_empty() {
                continue;
            }
            if passage.text.len() + text.len() > MAX_BUFFERED {
                let error = SyntaxError::too_long(0, "the statement");
                return Err(self.document.fatal(TextPosition::line(*first_line), text, error));
            }
            self.hides_brace |= lexed.unclosed.is_some() && matches!(lexed.last, b'{' | b'}');
            passage.append(&mut self.logical_line);
        }
        let is_found = !passage.text.is_empty();
        if is_found {
            self.logical_line = passage;
        }
        Ok(is_found)
    }

    /// The statements of the passage, and of the end if that follows.
    fn statements(&mut self, is_found: bool) -> Result<Vec<Quad>, SyntaxError> {
        let mut quads = Vec::new();
        let mut take = |this: &mut Self| {
            this.feed()?;
            std::iter::from_fn(|| this.quad()).try_for_each(|quad| quad.map(|it| quads.push(it)))
        };
        if is_found {
            self.push_parser.recall_prefixes(&self.logical_line.text, self.graph.as_ref())?;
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
        let statements = self.statements(is_found).map_err(|error| self.malformed(error));
        self.has_ended = self.is_last_passage;
        let in_graph = self.logical_lines.in_graph() && !self.has_ended;
        let LexedLine { has_braces, has_directive, .. } = self.logical_line.lexed;
        let mut error = match statements {
            Ok(quads) => {
                if has_braces {
                    self.graph = in_graph.then(|| self.push_parser.graph()).flatten();
                }
                self.ready = quads.into_iter();
                return Ok(None);
            }
            Err(error) => error,
        };
        // Without these lines, those after them would be misread.
        let is_needed = has_directive || self.hides_brace || (has_braces && in_graph);
        if is_needed || !is_found || self.push_parser.is_over_limit() {
            error.message += " (this error cannot be skipped)";
            error.remedy = error.remedy.filter(|&remedy| remedy != Remedy::SkipErrors);
            return Err(error.into());
        }
        self.graph = self.graph.take().filter(|_| in_graph);
        if let Err(error) = self.push_parser.restart(self.graph.as_ref()) {
            let LogicalLine { text, first_line, .. } = &self.logical_line;
            return Err(self.document.fatal(TextPosition::line(*first_line), text, error));
        }
        Ok(Some(Reject { error, text: self.logical_line.text.trim_ascii_end().to_vec() }))
    }
}
