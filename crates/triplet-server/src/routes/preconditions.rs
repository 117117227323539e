//! Conditional requests, by RFC 9110, section 13.

use axum::http::header::{IF_MATCH, IF_NONE_MATCH, IF_UNMODIFIED_SINCE};
use axum::http::{HeaderMap, HeaderName, StatusCode};

use super::version::Version;
use crate::failure::{Failure, Outcome};
use crate::formats::GRAPHS;

/// The value of `If-Match` or `If-None-Match`.
enum Condition {
    Any,
    Tags(Vec<Tag>),
    Malformed,
}

struct Tag {
    is_weak: bool,
    opaque: Vec<u8>,
}

impl Condition {
    fn of(headers: &HeaderMap, name: HeaderName) -> Option<Self> {
        let lines = Vec::from_iter(headers.get_all(name).iter().map(|it| it.as_bytes()));
        let list = (!lines.is_empty()).then(|| lines.join(&b','))?;
        Some(match list.trim_ascii() {
            b"*" => Self::Any,
            list => tags(list).map_or(Self::Malformed, Self::Tags),
        })
    }

    /// Whether it names a resource that exists, and whose representations have the `current` tags.
    fn matches(&self, current: &[String], takes_weak: bool) -> bool {
        let is_current = |tag: &Tag| current.iter().any(|it| it.as_bytes() == tag.opaque);
        match self {
            Self::Any => true,
            Self::Tags(tags) => tags.iter().any(|it| (takes_weak || !it.is_weak) && is_current(it)),
            Self::Malformed => false,
        }
    }
}

/// A tag may hold commas, so the list is not split at them.
fn tags(mut list: &[u8]) -> Option<Vec<Tag>> {
    let mut tags = Vec::new();
    while let Some(start) = list.iter().position(|byte| !b", \t".contains(byte)) {
        let weak = list[start..].strip_prefix(b"W/");
        let rest = weak.unwrap_or(&list[start..]).strip_prefix(b"\"")?;
        let end = rest.iter().position(|&byte| byte == b'"')?;
        tags.push(Tag { is_weak: weak.is_some(), opaque: rest[..end].to_vec() });
        list = rest[end + 1..].trim_ascii_start();
        if list.first().is_some_and(|&byte| byte != b',') {
            return None;
        }
    }
    (!tags.is_empty()).then_some(tags)
}

pub(super) struct Preconditions {
    if_match: Option<Condition>,
    if_none_match: Option<Condition>,
    has_date: bool,
}

impl Preconditions {
    pub(super) fn of(headers: &HeaderMap) -> Self {
        Self {
            if_match: Condition::of(headers, IF_MATCH),
            if_none_match: Condition::of(headers, IF_NONE_MATCH),
            has_date: headers.contains_key(IF_UNMODIFIED_SINCE),
        }
    }

    /// Whether the client deals in tags.
    pub(super) fn have_tags(&self) -> bool {
        [&self.if_match, &self.if_none_match]
            .iter()
            .any(|it| matches!(it, Some(Condition::Tags(_))))
    }

    /// Whether the client of a `GET` has the representation with this tag already.
    pub(super) fn is_cached(&self, tag: String) -> Outcome<bool> {
        let current = [tag];
        self.check_match(Some(&current))?;
        Ok(self.if_none_match.as_ref().is_some_and(|it| it.matches(&current, true)))
    }

    /// Fails unless a write may go ahead, for which the tag of any syntax will do. The caller must
    /// be the store's writer. `version` is called only if it is needed.
    pub(super) fn check_write(
        &self,
        exists: bool,
        version: impl FnOnce() -> Outcome<Version>,
    ) -> Outcome {
        if matches!(self.if_none_match, Some(Condition::Malformed)) {
            return Err(Failure::bad_request("If-None-Match must be `*`, or ETags in quotes"));
        }
        // The RFC would have it ignored, and the write then undo what the client meant to keep.
        if self.has_date && self.if_match.is_none() {
            return Err(failed("graphs have no dates for If-Unmodified-Since: use If-Match"));
        }
        let version = (exists && self.have_tags()).then(version).transpose()?;
        let tags = Vec::from_iter(GRAPHS.iter().filter_map(|offer| Some(version?.tag(offer.1))));
        self.check_match(exists.then_some(&tags))?;
        match &self.if_none_match {
            Some(condition) if exists && condition.matches(&tags, true) => {
                Err(failed("If-None-Match rules out what the store holds"))
            }
            _ => Ok(()),
        }
    }

    fn check_match(&self, current: Option<&[String]>) -> Outcome {
        match (&self.if_match, current) {
            (None, _) => Ok(()),
            (Some(Condition::Malformed), _) => {
                Err(failed("If-Match must be `*`, or ETags in quotes"))
            }
            (Some(_), None) => Err(failed("If-Match asks for a graph that does not exist")),
            (Some(condition), Some(current)) if condition.matches(current, false) => Ok(()),
            _ => Err(failed("If-Match does not have the current ETag: the data has changed")),
        }
    }
}

fn failed(message: &str) -> Failure {
    Failure::new(StatusCode::PRECONDITION_FAILED, message)
}
