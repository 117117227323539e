//! The keywords of JSON-LD 1.1.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keyword {
    Base,
    Container,
    Context,
    Direction,
    Graph,
    Id,
    Import,
    Included,
    Index,
    Json,
    Language,
    List,
    Nest,
    None,
    Prefix,
    Propagate,
    Protected,
    Reverse,
    Set,
    Type,
    Value,
    Version,
    Vocab,
}

impl Keyword {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Some(match text.strip_prefix('@')? {
            "base" => Self::Base,
            "container" => Self::Container,
            "context" => Self::Context,
            "direction" => Self::Direction,
            "graph" => Self::Graph,
            "id" => Self::Id,
            "import" => Self::Import,
            "included" => Self::Included,
            "index" => Self::Index,
            "json" => Self::Json,
            "language" => Self::Language,
            "list" => Self::List,
            "nest" => Self::Nest,
            "none" => Self::None,
            "prefix" => Self::Prefix,
            "propagate" => Self::Propagate,
            "protected" => Self::Protected,
            "reverse" => Self::Reverse,
            "set" => Self::Set,
            "type" => Self::Type,
            "value" => Self::Value,
            "version" => Self::Version,
            "vocab" => Self::Vocab,
            _ => return None,
        })
    }
}

/// Whether `text` has the form of a keyword and is none. Such words are kept for later versions.
pub(crate) fn is_reserved(text: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|it| it.is_ascii_alphabetic());
    text.strip_prefix('@').is_some_and(is_word) && Keyword::parse(text).is_none()
}

/// A set of keywords.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Keywords(u32);

impl Keywords {
    pub(crate) fn of(keywords: &[Keyword]) -> Self {
        Self(keywords.iter().fold(0, |set, &keyword| set | 1 << keyword as u32))
    }

    pub(crate) fn has(self, keyword: Keyword) -> bool {
        self.0 & Self::of(&[keyword]).0 != 0
    }

    /// Tells whether it is new.
    pub(crate) fn insert(&mut self, keyword: Keyword) -> bool {
        let is_new = !self.has(keyword);
        self.0 |= Self::of(&[keyword]).0;
        is_new
    }

    pub(crate) fn is_within(self, allowed: &[Keyword]) -> bool {
        self.0 & !Self::of(allowed).0 == 0
    }
}
