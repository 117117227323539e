//! The state of the pass over a text's tokens.

use hashbrown::HashMap;

use super::edits::Edits;
use super::fault::{Checked, Fault, quote};
use super::limits::{MAX_EXPANDED_BYTES, MAX_OPERATORS, MAX_SCOPE_STEPS};
use super::service::Services;
use super::token::{Kind, Token};

/// Tokens are named by their index, which is called `at`.
#[derive(Default)]
pub(super) struct Pass<'a> {
    pub text: &'a str,
    pub tokens: Vec<Token>,
    pub edits: Edits,
    /// Names, by the variables' numbers.
    pub variables: Vec<&'a str>,
    /// Each prefix's namespace as it was written.
    pub namespaces: HashMap<&'a str, &'a str>,
    /// The variables in scope in each open group, outermost first, once for each use.
    pub scope: Vec<u32>,
    /// Each blank node label's basic graph pattern, and `groups` where it first stood.
    pub labels: HashMap<&'a str, (usize, usize)>,
    /// How many groups have been opened.
    pub groups: usize,
    /// How many tokens of triple patterns have been passed.
    pub pattern_tokens: usize,
    /// How many calls of `GROUP_CONCAT` are open.
    pub group_concats: usize,
    /// No tree of the text is deeper than this and a few levels for each nested bracket.
    pub operators: usize,
    pub services: Services,
    expanded_bytes: usize,
    scope_steps: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn new(text: &'a str, tokens: Vec<Token>) -> Self {
        Self { text, tokens, ..Self::default() }
    }

    /// The token at `at`, or the end for any index out of range.
    pub(super) fn token(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub(super) fn kind(&self, at: usize) -> Kind {
        self.token(at).kind
    }

    pub(super) fn spelling(&self, at: usize) -> &'a str {
        &self.text[self.token(at).span()]
    }

    pub(super) fn is_spelled(&self, at: usize, keyword: &str) -> bool {
        self.spelling(at).eq_ignore_ascii_case(keyword)
    }

    pub(super) fn partner(&self, bracket: usize) -> usize {
        self.token(bracket).link as usize
    }

    /// The partner of the `opener` that must stand at `at`.
    pub(super) fn bracket(&self, at: usize, opener: u8) -> Checked<usize> {
        if self.kind(at) == Kind::Mark(opener) {
            return Ok(self.partner(at));
        }
        Err(self.expected(at, &format!("`{}`", char::from(opener))))
    }

    pub(super) fn count_operators(&mut self, count: usize) -> Checked<()> {
        self.operators += count;
        MAX_OPERATORS.check(self.operators)
    }

    pub(super) fn count_bytes(&mut self, count: usize) -> Checked<()> {
        self.expanded_bytes = self.expanded_bytes.saturating_add(count);
        MAX_EXPANDED_BYTES.check(self.expanded_bytes)
    }

    /// Counts a search of a list of `length` variables, made `times` times.
    pub(super) fn count_searches(&mut self, times: usize, length: usize) -> Checked<()> {
        self.scope_steps = self.scope_steps.saturating_add(times.saturating_mul(length));
        MAX_SCOPE_STEPS.check(self.scope_steps)
    }

    pub(super) fn fault(&self, at: usize, message: impl Into<String>) -> Fault {
        Fault::Syntax(self.token(at).span().start, message.into())
    }

    /// A fault whose message starts with the token.
    pub(super) fn blame(&self, at: usize, what: &str) -> Fault {
        self.fault(at, format!("{} {what}", self.describe(at)))
    }

    pub(super) fn expected(&self, at: usize, what: &str) -> Fault {
        self.fault(at, format!("expected {what}, found {}", self.describe(at)))
    }

    pub(super) fn unexpected(&self, at: usize) -> Fault {
        let mut message = match self.kind(at) {
            Kind::End => "the query ends too soon".to_owned(),
            _ => format!("unexpected {}", self.describe(at)),
        };
        if at > 0 {
            message = format!("{message} after {}", self.describe(at - 1));
        }
        if self.spelling(at) == "<" {
            message.push_str(" (an IRI ends with `>`, and holds no space and none of <\"{}|^`\\)");
        }
        self.fault(at, message)
    }

    fn describe(&self, at: usize) -> String {
        match self.kind(at) {
            Kind::End => "the end of the query".into(),
            _ => quote(self.spelling(at)),
        }
    }
}
