//! Term definitions.

use std::borrow::Cow;
use std::sync::Arc;

use triplet_dictionary::iri::has_scheme;

use crate::error::{Code, Result};
use crate::json::{Json, Kind, Shared, canonical};
use crate::keyword::{Keyword, Keywords};

/// What a string expands to.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) enum Expanded<'a> {
    #[default]
    Null,
    Keyword(Keyword),
    /// An IRI, a blank node identifier, or a string that nothing made into either.
    Text(Cow<'a, str>),
}

impl Expanded<'_> {
    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Its text, if that has the form of an IRI.
    pub(crate) fn iri(&self) -> Option<&str> {
        self.text().filter(|text| has_scheme(text))
    }

    pub(crate) fn blank_label(&self) -> Option<&str> {
        self.text()?.strip_prefix("_:")
    }

    pub(super) fn is_iri_or_blank(&self) -> bool {
        self.iri().is_some() || self.blank_label().is_some()
    }

    pub(super) fn borrowed(&self) -> Expanded<'_> {
        match self {
            Self::Text(text) => Expanded::Text(Cow::Borrowed(text)),
            other => other.clone(),
        }
    }

    pub(super) fn into_owned(self) -> Expanded<'static> {
        match self {
            Self::Null => Expanded::Null,
            Self::Keyword(keyword) => Expanded::Keyword(keyword),
            Self::Text(text) => Expanded::Text(text.into_owned().into()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    LeftToRight,
    RightToLeft,
}

impl Direction {
    pub(crate) fn parse(json: Json<'_>) -> Result<Self> {
        let mut both = [Self::LeftToRight, Self::RightToLeft].into_iter();
        both.find(|it| json.as_str() == Some(it.as_str()))
            .ok_or_else(|| Code::InvalidBaseDirection.at(json.at(), r#"expected "ltr" or "rtl""#))
    }

    pub(super) fn parse_or_null(json: Json<'_>) -> Result<Option<Self>> {
        (!json.is(Kind::Null)).then(|| Self::parse(json)).transpose()
    }

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::LeftToRight => "ltr",
            Self::RightToLeft => "rtl",
        }
    }
}

/// A type mapping.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Coercion {
    Id,
    Vocab,
    Json,
    /// `@none`
    Untyped,
    Datatype(String),
}

/// A context as written.
#[derive(Debug)]
pub(crate) struct LocalContext {
    pub(super) source: Shared,
    /// The URL of the document that it is in.
    pub(super) url: Option<Arc<str>>,
}

impl PartialEq for LocalContext {
    fn eq(&self, other: &Self) -> bool {
        canonical(self.source.json()) == canonical(other.source.json())
    }
}

/// A term definition. An inner `None` is a mapping to null, which hides the context's default.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Term {
    pub(crate) iri: Expanded<'static>,
    pub(crate) is_prefix: bool,
    pub(crate) is_protected: bool,
    pub(crate) is_reverse: bool,
    pub(crate) coercion: Option<Coercion>,
    pub(crate) container: Keywords,
    pub(crate) index: Option<String>,
    pub(crate) language: Option<Option<String>>,
    pub(crate) direction: Option<Option<Direction>>,
    pub(crate) nest: Option<String>,
    pub(crate) context: Option<Arc<LocalContext>>,
}
