//! `oxttl`'s parsers of Turtle and TriG behind one face, fed by hand so that no token is too long.

use std::fmt::Write;

use oxrdf::{GraphName, Quad};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TriGParser, TurtleParser};

use crate::Format;
use crate::read::document::{Document, Flaw};
use crate::read::vet;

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

pub(super) struct Grammar {
    inner: Inner,
    /// The offsets at which the last text that it was fed starts and ends.
    fed: std::ops::Range<u64>,
}

impl Grammar {
    pub(super) fn new(document: &Document) -> Self {
        let base = document.base.as_ref().map(|base| format!("@base {} .\n", bracketed(base)));
        Self::after(document, &base.unwrap_or_default())
    }

    /// A parser with this one's prefixes and base, ready for a statement in `graph` or outside any.
    pub(super) fn restarted(&self, document: &Document, graph: Option<&GraphName>) -> Self {
        let mut text = String::new();
        either!(&self.inner, parser => {
            for (prefix, iri) in parser.prefixes() {
                let _ = writeln!(text, "@prefix {prefix}: {} .", bracketed(iri));
            }
            text.extend(parser.base_iri().map(|base| format!("@base {} .\n", bracketed(base))));
        });
        text.extend(graph.map(|graph| match graph {
            GraphName::NamedNode(node) => bracketed(node.as_str()) + " {\n",
            GraphName::BlankNode(node) => format!("{node} {{\n"),
            GraphName::DefaultGraph => "{\n".into(),
        }));
        Self::after(document, &text)
    }

    fn after(document: &Document, preamble: &str) -> Self {
        let inner = match (document.format, document.lenient) {
            (Format::TriG, false) => Inner::TriG(TriGParser::new().low_level()),
            (Format::TriG, true) => Inner::TriG(TriGParser::new().lenient().low_level()),
            (_, false) => Inner::Turtle(TurtleParser::new().low_level()),
            (_, true) => Inner::Turtle(TurtleParser::new().lenient().low_level()),
        };
        let mut grammar = Self { inner, fed: 0..0 };
        grammar.feed(preamble.as_bytes());
        while grammar.next().is_some() {}
        grammar
    }

    pub(super) fn feed(&mut self, text: &[u8]) {
        self.fed = self.fed.end..self.fed.end + text.len() as u64;
        either!(&mut self.inner, parser => parser.extend_from_slice(text));
    }

    pub(super) fn end(&mut self) {
        either!(&mut self.inner, parser => parser.end());
    }

    /// The next statement in what it was fed. A flaw's offset is in the last text.
    pub(super) fn next(&mut self) -> Option<Result<Quad, Flaw>> {
        let parsed = match &mut self.inner {
            Inner::Turtle(parser) => {
                parser.parse_next()?.map(|triple| triple.in_graph(GraphName::DefaultGraph))
            }
            Inner::TriG(parser) => parser.parse_next()?,
        };
        Some(parsed.map_err(|error| {
            let at = error.location().start.offset.saturating_sub(self.fed.start);
            vet::refusal(at as usize, error.message())
        }))
    }

    /// The graph that the next statement would be in. `oxttl` tells that only by parsing one.
    pub(super) fn graph(&mut self) -> Option<GraphName> {
        self.feed(b"<a:> <a:> <a:> .\n");
        let probe = std::iter::from_fn(|| self.next()).last()?;
        Some(probe.ok()?.graph_name)
    }
}

fn bracketed(iri: &str) -> String {
    format!("<{}>", iri.replace('\\', r"\u005C").replace('>', r"\u003E").replace('<', r"\u003C"))
}
