//! The text of a `SERVICE`'s pattern. The endpoint gets what the user wrote, since `spargebra`
//! does not print every tree as SPARQL that means the same.
//!
//! The text rides through the parser as the name of a `GRAPH` around the pattern.

use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;

use super::edits::Edits;
use super::fault::Checked;
use super::invalid::{from_hexadecimal, to_hexadecimal};
use super::lexer::Lexer;
use super::pass::Pass;
use super::token::Kind;
use super::word::Word;

/// The prologue and the group follow, in hexadecimal, with a `:` between them.
const CARRIER: &str = "urn:x-triplet:syntax:service:";

/// What the pass remembers from one `SERVICE` to the next.
#[derive(Default)]
pub(super) struct Services {
    /// The `BASE` and `PREFIX` declarations before the token `scanned`.
    prologue: String,
    scanned: usize,
    /// The last token of the latest. One inside it is the endpoint's business.
    end: usize,
}

impl Services {
    pub(super) fn with_base(base: Option<&str>) -> Self {
        let prologue = base.map(|base| format!("BASE <{base}>\n")).unwrap_or_default();
        Self { prologue, ..Self::default() }
    }
}

impl Pass<'_> {
    /// Keeps the text of the group at `open`, which follows `SERVICE` and its name.
    pub(super) fn keep_service_text(&mut self, open: usize) -> Checked<()> {
        if open < self.services.end || self.kind(open) != Kind::Mark(b'{') {
            return Ok(());
        }
        for at in self.services.scanned..open {
            let declaration = match self.kind(at) {
                Kind::Word(Word::Base) => format!("BASE {}\n", self.spelling(at + 1)),
                Kind::Word(Word::Prefix) => {
                    format!("PREFIX {} {}\n", self.spelling(at + 1), self.spelling(at + 2))
                }
                _ => continue,
            };
            self.services.prologue += &declaration;
        }
        let close = self.partner(open);
        self.services.scanned = close;
        self.services.end = close;
        let first = self.token(open).span();
        let last = self.token(close).span();
        let group = &self.text[first.start..last.end];
        self.count_bytes(2 * (self.services.prologue.len() + group.len()))?;
        let [prologue, group] = [self.services.prologue.as_str(), group].map(to_hexadecimal);
        self.edits.replace(first, format!("{{ GRAPH <{CARRIER}{prologue}:{group}> {{"));
        self.edits.replace(last, "} }");
        Ok(())
    }
}

/// The pattern of a `SERVICE`, as text and as a tree.
pub(crate) struct ServiceText<'a> {
    pub prologue: String,
    /// With its braces.
    pub group: String,
    pub pattern: &'a GraphPattern,
}

impl<'a> ServiceText<'a> {
    /// Unpacks what the parser gives as the inside of an outermost `SERVICE`.
    pub(crate) fn of(inner: &'a GraphPattern) -> Option<Self> {
        let GraphPattern::Graph { name: NamedNodePattern::NamedNode(name), inner } = inner else {
            return None;
        };
        let (prologue, group) = name.as_str().strip_prefix(CARRIER)?.split_once(':')?;
        let prologue = from_hexadecimal(prologue)?;
        let group = from_hexadecimal(group)?;
        Some(Self { prologue, group, pattern: inner })
    }

    /// Writes `term` for each use of a variable, and says whether there was one.
    pub(crate) fn substitute(&mut self, name: &str, term: &str) -> bool {
        let mut edits = Edits::default();
        let mut lexer = Lexer::new(&self.group);
        while let Some(token) = lexer.token().ok().filter(|token| token.kind != Kind::End) {
            if token.kind == Kind::Variable && self.group[token.span()][1..] == *name {
                edits.replace(token.span(), format!(" {term} "));
            }
        }
        self.group = edits.apply(&self.group).into_owned();
        !edits.is_empty()
    }

    /// Whether it is still SPARQL.
    pub(crate) fn is_valid(&self) -> bool {
        super::parse_query(&format!("{}ASK {}", self.prologue, self.group), None).is_ok()
    }
}
