//! `oxttl`'s push parsers of Turtle and TriG behind one type, fed so that no token is too long.
//!
//! `oxttl` keeps dot segments that RFC 3986 removes. So it is fed up to each relative IRI, asked
//! for its base at that point, and given the IRI resolved. It says nothing of a graph without
//! statements either, so it is also stopped within such a one, and asked for its name.

use std::collections::VecDeque;
use std::sync::Arc;

use memchr::memchr;
use oxrdf::{GraphName, NamedOrBlankNode, Quad};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};

use super::prefixes::Prefixes;
use super::reference::{escaped, resolved};
use crate::Format;
use crate::read::document::{Document, SyntaxError};
use crate::read::expansion::ExpansionLimit;
use crate::read::lexer::check_namespace;
use crate::read::statements::text_bytes;
use crate::read::validate;

enum Inner {
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
}

macro_rules! either {
    ($inner:expr, $parser:ident => $body:expr) => {
        match $inner {
            Inner::Turtle($parser) => $body,
            Inner::TriG($parser) => $body,
        }
    };
}

impl Inner {
    fn new(document: &Document) -> Self {
        match (document.format, document.lenient) {
            (Format::TriG, false) => Self::TriG(TriGParser::new().low_level()),
            (Format::TriG, true) => Self::TriG(TriGParser::new().lenient().low_level()),
            (_, false) => Self::Turtle(TurtleParser::new().low_level()),
            (_, true) => Self::Turtle(TurtleParser::new().lenient().low_level()),
        }
    }

    fn push(&mut self, text: &[u8]) {
        either!(self, parser => parser.extend_from_slice(text));
    }

    fn base(&self) -> Option<&str> {
        either!(self, parser => parser.base_iri())
    }

    fn next(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        match self {
            Self::Turtle(parser) => {
                Some(parser.parse_next()?.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
            }
            Self::TriG(parser) => parser.parse_next(),
        }
    }
}

pub(super) struct PushParser {
    document: Arc<Document>,
    inner: Inner,
    /// How many bytes `inner` has been given.
    pushed: u64,
    /// What is left of the last text: all from this offset, with the relative IRIs that start there.
    text: Vec<u8>,
    taken: usize,
    references: VecDeque<usize>,
    /// Where the last run of the text that was given unchanged starts, and where any IRI before it.
    run: usize,
    rewritten: usize,
    withheld: Prefixes,
    /// The names of the empty graphs that it has passed.
    pub(super) empty_graphs: Vec<NamedOrBlankNode>,
    expansion: ExpansionLimit,
}

impl PushParser {
    pub(super) fn new(document: Arc<Document>) -> Self {
        let base = document.base.as_deref().map(base_directive).unwrap_or_default();
        let mut push_parser = Self {
            inner: Inner::new(&document),
            document,
            pushed: 0,
            text: Vec::new(),
            taken: 0,
            references: VecDeque::new(),
            run: 0,
            rewritten: 0,
            withheld: Prefixes::default(),
            empty_graphs: Vec::new(),
            expansion: ExpansionLimit::of_terms(),
        };
        push_parser.tell(&base);
        push_parser
    }

    /// Forgets all but the prefixes and the base, ready for a statement in `graph` or outside any.
    pub(super) fn restart(&mut self, graph: Option<&GraphName>) -> Result<(), SyntaxError> {
        either!(&self.inner, parser => for (name, iri) in parser.prefixes() {
            self.withheld.insert(name, format!("@prefix {name}: <{}> .\n", escaped(iri.into())));
        });
        let mut preamble = self.inner.base().map(base_directive).unwrap_or_default();
        preamble.extend(graph.map(opening));
        self.inner = Inner::new(&self.document);
        self.pushed = 0;
        self.references.clear();
        self.empty_graphs.clear();
        self.tell(&preamble);
        self.expansion.spend(preamble.len())
    }

    /// Declares the prefixes from before a restart that `passage` may use. It is due in `graph`.
    pub(super) fn recall_prefixes(
        &mut self,
        passage: &[u8],
        graph: Option<&GraphName>,
    ) -> Result<(), SyntaxError> {
        let mut directives = self.withheld.take_used(passage);
        if directives.is_empty() {
            return Ok(());
        }
        if let Some(graph) = graph {
            directives = format!("}}\n{directives}{}", opening(graph));
        }
        self.tell(&directives);
        self.expansion.spend(directives.len())
    }

    /// Parses text that is not the input's, and gives its last statement.
    fn tell(&mut self, text: &str) -> Option<Quad> {
        self.inner.push(text.as_bytes());
        self.pushed += text.len() as u64;
        std::iter::from_fn(|| self.inner.next()).last()?.ok()
    }

    /// `references` are the offsets of the IRIs in `text` that may be relative, and of the braces
    /// that close an empty graph.
    pub(super) fn feed(&mut self, text: &[u8], references: &[usize]) {
        self.expansion.read += text.len() as u64;
        self.references.extend(references);
        self.text.clear();
        if !references.is_empty() {
            self.text.extend_from_slice(text);
        }
        self.run = 0;
        self.rewritten = 0;
        self.taken = stop(text, references.first());
        self.inner.push(&text[..self.taken]);
        self.pushed += self.taken as u64;
    }

    /// Whether it has passed a limit, which skipping a passage cannot undo.
    pub(super) fn is_over_limit(&self) -> bool {
        self.expansion.is_spent()
            || check_namespace(0, self.inner.base().map_or(0, str::len)).is_err()
    }

    pub(super) fn end(&mut self) {
        either!(&mut self.inner, parser => parser.end());
    }

    /// The next statement in what it was fed. An error's offset is in the last text.
    pub(super) fn next(&mut self) -> Option<Result<Quad, SyntaxError>> {
        loop {
            let outcome = match self.inner.next() {
                Some(Ok(quad)) => {
                    return Some(self.expansion.spend(text_bytes(&quad)).map(|()| quad));
                }
                Some(Err(error)) => Err(validate::refusal(self.offset_of(&error), error.message())),
                None => {
                    let start = self.references.pop_front()?;
                    let passed = match self.text[start] {
                        b'}' => self.note_empty_graph(start),
                        _ => self.pass_reference(start),
                    };
                    passed.map(|()| self.go_to_stop())
                }
            };
            if let Err(error) = outcome {
                return Some(Err(error));
            }
        }
    }

    /// Gives the parser, which has the `<` at `start`, that IRI resolved if it can be.
    fn pass_reference(&mut self, start: usize) -> Result<(), SyntaxError> {
        let rest = &self.text[self.taken..];
        let written = &rest[..memchr(b'>', rest).unwrap_or(rest.len())];
        if let Some(base) = self.inner.base() {
            // Relative bases can build on one another.
            check_namespace(start, base.len())?;
            self.expansion.spend(base.len()).map_err(|error| SyntaxError { at: start, ..error })?;
            if let Some(iri) = resolved(base, written, self.document.lenient) {
                self.inner.push(iri.as_bytes());
                self.pushed += iri.len() as u64;
                self.taken += written.len();
                self.run = self.taken;
                self.rewritten = start;
            }
        }
        Ok(())
    }

    /// The parser has all before the brace at `end`.
    fn note_empty_graph(&mut self, end: usize) -> Result<(), SyntaxError> {
        self.run = end;
        self.rewritten = end;
        let name: NamedOrBlankNode = match self.graph() {
            Some(GraphName::NamedNode(node)) => {
                self.expansion.spend(node.as_str().len())?;
                node.into()
            }
            Some(GraphName::BlankNode(node)) => node.into(),
            _ => return Ok(()),
        };
        self.empty_graphs.push(validate::node(&self.document, name, &self.text)?);
        Ok(())
    }

    fn go_to_stop(&mut self) {
        let end = stop(&self.text, self.references.front());
        self.inner.push(&self.text[self.taken..end]);
        self.pushed += (end - self.taken) as u64;
        self.taken = end;
    }

    fn offset_of(&self, error: &TurtleSyntaxError) -> usize {
        let back = self.pushed.saturating_sub(error.location().start.offset) as usize;
        self.taken.checked_sub(back).filter(|&at| at >= self.run).unwrap_or(self.rewritten)
    }

    /// The graph that the next statement would be in. `oxttl` tells that only by parsing one.
    pub(super) fn graph(&mut self) -> Option<GraphName> {
        Some(self.tell("<a:> <a:> <a:> .\n")?.graph_name)
    }
}

/// How much of `text` the parser may have before it is stopped: with a `<`, but without a `}`.
fn stop(text: &[u8], at: Option<&usize>) -> usize {
    at.map_or(text.len(), |&at| at + usize::from(text[at] != b'}'))
}

fn base_directive(base: &str) -> String {
    format!("@base <{}> .\n", escaped(base.into()))
}

fn opening(graph: &GraphName) -> String {
    match graph {
        GraphName::NamedNode(node) => format!("<{}> {{\n", escaped(node.as_str().into())),
        GraphName::BlankNode(node) => format!("{node} {{\n"),
        GraphName::DefaultGraph => "{\n".into(),
    }
}
