//! The active context, and the IRI Expansion algorithm.

use std::sync::Arc;

use triplet_dictionary::iri::{has_scheme, resolve};

use super::term::{Direction, Expanded, Term};
use super::trie::Trie;
use crate::error::{Cause, Code, Error};
use crate::keyword::{Keyword, is_reserved};

#[derive(Debug, Clone)]
pub(super) enum Base {
    /// None was given, so a relative IRI is for the caller to mend.
    Unknown,
    /// The document says that there is none, so a relative IRI names nothing.
    Null,
    Iri(Arc<str>),
}

/// What a string is relative to, if it is no IRI yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relative {
    /// Terms and the vocabulary mapping, as a key is.
    Vocabulary,
    /// The base IRI, as an identifier is.
    Document,
    /// The first, or else the second, as a type is.
    Either,
}

/// An active context. A copy is cheap.
#[derive(Debug, Clone)]
pub(crate) struct Context {
    terms: Trie<Arc<Term>>,
    protected_terms: usize,
    pub(super) base: Base,
    pub(super) vocabulary: Option<Arc<str>>,
    pub(crate) language: Option<Arc<str>>,
    pub(crate) direction: Option<Direction>,
    /// What the next node object reverts to, if this context does not propagate.
    pub(crate) previous: Option<Arc<Context>>,
}

impl Context {
    pub(super) fn new(base: Option<Arc<str>>) -> Self {
        Self {
            terms: Trie::new(),
            protected_terms: 0,
            base: base.map_or(Base::Unknown, Base::Iri),
            vocabulary: None,
            language: None,
            direction: None,
            previous: None,
        }
    }

    pub(crate) fn term(&self, name: &str) -> Option<&Term> {
        self.terms.get(name).map(|term| &**term)
    }

    /// Sets or removes a definition, and gives the old one.
    pub(super) fn replace(&mut self, name: &str, term: Option<Arc<Term>>) -> Option<Arc<Term>> {
        let count = |term: &Option<Arc<Term>>| term.iter().filter(|it| it.is_protected).count();
        self.protected_terms += count(&term);
        let old = self.terms.replace(name, term);
        self.protected_terms -= count(&old);
        old
    }

    pub(super) fn has_protected_terms(&self) -> bool {
        self.protected_terms > 0
    }

    pub(crate) fn has_null_base(&self) -> bool {
        matches!(self.base, Base::Null)
    }

    /// The keyword that `key` is, or is an alias of.
    pub(crate) fn keyword(&self, key: &str) -> Option<Keyword> {
        Keyword::parse(key).or_else(|| match self.term(key)?.iri {
            Expanded::Keyword(keyword) => Some(keyword),
            _ => None,
        })
    }

    pub(crate) fn expand<'a>(&'a self, value: &'a str, relative: Relative) -> Expanded<'a> {
        if let Some(keyword) = Keyword::parse(value) {
            return Expanded::Keyword(keyword);
        }
        if is_reserved(value) {
            return Expanded::Null;
        }
        if let Some(term) = self.term(value)
            && (relative != Relative::Document || matches!(term.iri, Expanded::Keyword(_)))
        {
            return term.iri.borrowed();
        }
        if let Some((prefix, suffix)) = compact_iri(value)
            && let Some(term) = self.term(prefix).filter(|term| term.is_prefix)
            && let Some(start) = term.iri.text()
        {
            return Expanded::Text([start, suffix].concat().into());
        }
        Expanded::Text(match (&self.vocabulary, &self.base) {
            _ if value.starts_with("_:") || has_scheme(value) => value.into(),
            (Some(start), _) if relative != Relative::Document => [start, value].concat().into(),
            (_, Base::Iri(base)) if relative != Relative::Vocabulary => resolve(base, value).into(),
            _ => value.into(),
        })
    }

    /// The error for `value`, which had to become an IRI and stayed relative.
    pub(crate) fn unresolved(&self, code: Code, at: usize, value: &str) -> Error {
        let detail = format!("<{value}> is a relative IRI, and there is no base IRI");
        let cause = matches!(self.base, Base::Unknown).then_some(Cause::NoBase);
        Error { cause, ..code.at(at, detail) }
    }
}

/// The prefix and suffix of what may be a compact IRI.
pub(super) fn compact_iri(value: &str) -> Option<(&str, &str)> {
    let (prefix, suffix) = value.split_once(':')?;
    (!matches!(prefix, "" | "_") && !suffix.starts_with("//")).then_some((prefix, suffix))
}
