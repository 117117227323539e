//! Where each piece of markup or text ends.

use memchr::{memchr, memchr2, memmem};

use super::cursor::is_space;
use crate::read::document::SyntaxError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Text,
    /// `&…;`, or in the internal subset `%…;`.
    Reference,
    StartTag,
    EndTag,
    Comment,
    CData,
    Instruction,
    /// Up to the `[` of its internal subset, if it has one.
    Doctype,
    /// Any other `<!…>`.
    Declaration,
    /// `]>`.
    SubsetEnd,
}

impl Token {
    /// The kind of the token that starts `text`, and its length if `text` holds all of it.
    /// `is_last` tells that nothing follows `text`.
    pub(super) fn first(text: &[u8], in_subset: bool, is_last: bool) -> (Self, Option<usize>) {
        let through = |start: usize, end: &[u8]| {
            memmem::find(&text[start..], end).map(|at| start + at + end.len())
        };
        let or_all = |end: Option<usize>| end.or(is_last.then_some(text.len()));
        match text {
            [b'<', b'/', ..] => (Self::EndTag, memchr(b'>', text).map(|at| at + 1)),
            [b'<', b'?', ..] => (Self::Instruction, through(2, b"?>")),
            [b'<', b'!', rest @ ..] => match rest {
                [b'-', b'-', ..] => (Self::Comment, through(4, b"-->")),
                _ if rest.starts_with(b"[CDATA[") => (Self::CData, through(9, b"]]>")),
                _ if rest.starts_with(b"DOCTYPE") => (Self::Doctype, past_quotes(text, b'[')),
                _ => (Self::Declaration, past_quotes(text, b'>')),
            },
            [b'<', ..] => (Self::StartTag, past_quotes(text, b'>')),
            [b'&', ..] => (Self::Reference, or_all(reference_length(text))),
            [b'%', ..] if in_subset => (Self::Reference, or_all(reference_length(text))),
            [b']', ..] if in_subset => (Self::SubsetEnd, memchr(b'>', text).map(|at| at + 1)),
            _ if in_subset => {
                let end = text.iter().position(|byte| b"<&%]".contains(byte));
                (Self::Text, or_all(end))
            }
            _ => (Self::Text, or_all(memchr2(b'<', b'&', text))),
        }
    }

    /// The error of a token whose end `whole` lacks.
    pub(super) fn unclosed(self, whole: &str) -> SyntaxError {
        let what = match self {
            Self::Comment => "a comment",
            Self::CData => "a CDATA section",
            Self::Instruction => "a processing instruction",
            Self::Doctype | Self::Declaration | Self::SubsetEnd => "a declaration",
            Self::StartTag | Self::EndTag | Self::Text | Self::Reference => "a tag",
        };
        SyntaxError::new(0, format!("{whole} ends before {what} is closed"))
    }
}

/// The length up to and with the first `>` or `other` that is not in quotes.
fn past_quotes(text: &[u8], other: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        match *text.get(at)? {
            quote @ (b'"' | b'\'') => at += 2 + memchr(quote, &text[at + 1..])?,
            byte if byte == b'>' || byte == other => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The length of the reference that starts `text`. One without its `;` ends as soon as that shows.
pub(super) fn reference_length(text: &[u8]) -> Option<usize> {
    let is_end = |byte: &u8| b";<>&%\"'".contains(byte) || is_space(char::from(*byte));
    let end = 1 + text[1..].iter().position(is_end)?;
    Some(end + usize::from(text[end] == b';'))
}
