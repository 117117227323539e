//! The parser's place in the text, and what earlier operations have declared.

use hashbrown::{HashMap, HashSet};
use oxiri::Iri;

use crate::syntax::fault::{Checked, Fault, quote};
use crate::syntax::lexer::Lexer;
use crate::syntax::limits::MAX_UPDATE_EXPANDED_BYTES;
use crate::syntax::token::{Kind, Token};

pub(super) struct Reader<'a> {
    pub text: &'a str,
    lexer: Lexer<'a>,
    /// The first token that has not been taken.
    pub next: Token,
    pub base: Option<Iri<String>>,
    pub namespaces: HashMap<&'a str, String>,
    /// The blank node labels of earlier `INSERT DATA` operations.
    pub labels: HashSet<&'a str>,
    expanded_bytes: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, base: Option<Iri<String>>) -> Checked<Self> {
        let mut lexer = Lexer::new(text);
        let next = lexer.token()?;
        let (namespaces, labels) = Default::default();
        Ok(Self { text, lexer, next, base, namespaces, labels, expanded_bytes: 0 })
    }

    pub(super) fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.span()]
    }

    pub(super) fn take(&mut self) -> Checked<Token> {
        let following = self.lexer.token()?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    pub(super) fn is_at(&self, mark: u8) -> bool {
        self.next.kind == Kind::Mark(mark)
    }

    pub(super) fn is_at_word(&self, keyword: &str) -> bool {
        matches!(self.next.kind, Kind::Word(_))
            && self.spelling(self.next).eq_ignore_ascii_case(keyword)
    }

    /// Takes the mark if it comes next.
    pub(super) fn mark(&mut self, mark: u8) -> Checked<bool> {
        Ok(self.is_at(mark) && self.take().map(|_| true)?)
    }

    /// Takes the keyword if it comes next.
    pub(super) fn word(&mut self, keyword: &str) -> Checked<bool> {
        Ok(self.is_at_word(keyword) && self.take().map(|_| true)?)
    }

    pub(super) fn need_mark(&mut self, mark: u8) -> Checked<()> {
        if self.mark(mark)? { Ok(()) } else { Err(self.expected(&format!("`{}`", mark as char))) }
    }

    pub(super) fn need_word(&mut self, keyword: &str) -> Checked<()> {
        if self.word(keyword)? { Ok(()) } else { Err(self.expected(keyword)) }
    }

    pub(super) fn count_bytes(&mut self, count: usize) -> Checked<()> {
        self.expanded_bytes += count;
        MAX_UPDATE_EXPANDED_BYTES.check(self.expanded_bytes)
    }

    pub(super) fn expected(&self, what: &str) -> Fault {
        let found = match self.spelling(self.next) {
            "" => "the end of the update".to_owned(),
            "<" => "`<` (an IRI ends with `>`, and holds no space and none of <\"{}|^`\\)".into(),
            spelling => quote(spelling),
        };
        Fault::Syntax(self.next.span().start, format!("expected {what}, found {found}"))
    }

    /// A fault whose message starts with the token.
    pub(super) fn blame(&self, token: Token, what: &str) -> Fault {
        Fault::Syntax(token.span().start, format!("{} {what}", quote(self.spelling(token))))
    }
}
