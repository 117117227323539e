//! Why there is no answer.

/// Why there is no answer. Positions count characters from 1.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A flag is none of XPath's.
    #[error("the flag {0:?} is none of s, m, i, x and q")]
    Flag(char),
    /// The pattern is invalid.
    #[error("{reason}, at character {at} of the pattern")]
    Pattern {
        /// What is wrong.
        reason: &'static str,
        /// Where.
        at: usize,
    },
    /// The replacement is invalid.
    #[error("{reason}, at character {at} of the replacement")]
    Replacement {
        /// What is wrong.
        reason: &'static str,
        /// Where.
        at: usize,
    },
    /// `fn:replace` takes no pattern that matches the empty string.
    #[error("the pattern matches the empty string, so it cannot be replaced")]
    MatchesEmpty,
    /// The pattern may be valid, but it or a search for it is past this limit.
    #[error("it is past the limit of {0}")]
    Limit(&'static str),
    /// The caller ended the search.
    #[error("the search was stopped")]
    Stopped,
}

impl Error {
    /// Whether XPath calls this an error. Otherwise there is an answer, and it was not found.
    pub fn is_invalid(&self) -> bool {
        !matches!(self, Self::Limit(_) | Self::Stopped)
    }
}
