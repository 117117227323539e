//! A lexer for one line of N-Triples, Turtle or their kin, which runs ahead of the parser.
//!
//! It finds what `oxttl` would follow past the line's end, and respells what that cannot read.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr2;
use triplet_dictionary::iri::has_scheme;

use super::document::{MAX_NESTING, SyntaxError};
use super::validate::TAG_STAND_IN;
use super::well_formed::is_in_tag;
use crate::format::{BYTE_ORDER_MARK, is_directive};

/// The most bytes in a prefix's IRI or a base. `oxttl` holds a copy for each level of nesting.
const MAX_NAMESPACE: usize = 16 << 10;

/// What carries over from line to line.
#[derive(Default)]
pub(super) struct LineLexer {
    /// The quote of an open long string.
    pub(super) long_string: Option<u8>,
    pub(super) in_graph: bool,
    depth: usize,
    /// The last token opened a graph.
    is_after_brace: bool,
    /// The first byte of the directive that the next IRI belongs to.
    directive: Option<u8>,
}

/// What a line holds.
#[derive(Default)]
pub(super) struct LexedLine {
    /// The last byte that is neither space nor comment, or 0. The end of a `PREFIX` or `BASE`
    /// counts as a dot.
    pub(super) last: u8,
    pub(super) has_directive: bool,
    pub(super) has_braces: bool,
    /// An IRI or a string that is not closed.
    pub(super) unclosed: Option<SyntaxError>,
    /// Where a long string opens that the line does not close.
    pub(super) opens: Option<usize>,
    /// The offsets of byte-order marks between statements, where files were joined.
    pub(super) marks: Vec<usize>,
    /// The offsets of the IRIs that may be relative, and of the braces that close an empty graph.
    pub(super) references: Vec<usize>,
    /// Stray backslashes in IRIs, and language tags outside the grammar, in order.
    pub(super) oddities: Vec<Range<usize>>,
}

impl LineLexer {
    /// Fails only past a limit.
    pub(super) fn line(&mut self, line: &[u8]) -> Result<LexedLine, SyntaxError> {
        let mut lexed = LexedLine::default();
        let mut at = 0;
        if let Some(quote) = self.long_string {
            at = self.long(line, 0, quote);
            lexed.last = quote;
        }
        while let Some(&byte) = line.get(at) {
            let end = match byte {
                b' ' | b'\t' | b'\n' | b'\r' => {
                    at += 1;
                    continue;
                }
                b'#' => break,
                0xef if matches!(lexed.last, 0 | b'.' | b'}')
                    && line[at..].starts_with(BYTE_ORDER_MARK) =>
                {
                    lexed.marks.push(at);
                    at += BYTE_ORDER_MARK.len();
                    continue;
                }
                b'<' => iri(line, at, &mut lexed),
                b'"' | b'\'' if line[at..].starts_with(&[byte; 3]) => {
                    let end = self.long(line, at + 3, byte);
                    lexed.opens = self.long_string.map(|_| at);
                    Some(end)
                }
                b'"' | b'\'' => string_end(line, at + 1, &[byte]),
                b'@' if matches!(lexed.last, b'"' | b'\'') => Some(tag(line, at, &mut lexed)),
                b'\\' => Some(at + 2),
                b'@' | b'P' | b'p' | b'B' | b'b' if starts_directive(line, at, lexed.last) => {
                    lexed.has_directive = true;
                    self.directive = Some(byte);
                    Some(at + 1)
                }
                _ => {
                    self.punctuation(byte, at, &mut lexed)?;
                    Some(at + 1)
                }
            };
            let Some(end) = end else {
                let what = if byte == b'<' { "IRI" } else { "string" };
                lexed.unclosed = Some(SyntaxError::new(at, format!("this {what} is not closed")));
                lexed.last = line.trim_ascii_end().last().copied().unwrap_or(byte);
                break;
            };
            lexed.last = byte;
            if std::mem::replace(&mut self.is_after_brace, byte == b'{') && byte == b'}' {
                lexed.references.push(at);
            }
            if let Some(directive) = self.directive.take_if(|_| byte == b'<') {
                check_namespace(at, end - at - 2)?;
                if directive != b'@' {
                    lexed.last = b'.';
                }
            }
            at = end;
        }
        // No statement goes on after that, so brackets left open by a bad one are forgotten.
        if lexed.last == b'.' {
            self.depth = 0;
        }
        Ok(lexed)
    }

    fn punctuation(
        &mut self,
        byte: u8,
        at: usize,
        lexed: &mut LexedLine,
    ) -> Result<(), SyntaxError> {
        match byte {
            b'[' | b'(' if self.depth == MAX_NESTING => {
                return Err(SyntaxError::too_deep(at, MAX_NESTING));
            }
            b'[' | b'(' => self.depth += 1,
            b']' | b')' => self.depth = self.depth.saturating_sub(1),
            b'{' | b'}' => {
                self.in_graph = byte == b'{';
                lexed.has_braces = true;
            }
            _ => {}
        }
        Ok(())
    }

    fn long(&mut self, line: &[u8], at: usize, quote: u8) -> usize {
        let end = string_end(line, at, &[quote; 3]);
        self.long_string = end.is_none().then_some(quote);
        end.unwrap_or(line.len())
    }
}

pub(super) fn check_namespace(at: usize, length: usize) -> Result<(), SyntaxError> {
    if length <= MAX_NAMESPACE {
        return Ok(());
    }
    Err(SyntaxError::new(
        at,
        format!("the prefix or base is over the limit of {} KiB", MAX_NAMESPACE >> 10),
    ))
}

/// Whether a directive starts at `at`, which follows the token that starts with `last`.
fn starts_directive(line: &[u8], at: usize, last: u8) -> bool {
    // A name can hold a dot, as `ex:a.base` does, but not a dot after these.
    let is_in_name = !matches!(
        line[..at],
        [] | [.., b' ' | b'\t' | b'>' | b'}'] | [.., b' ' | b'\t' | b'>' | b'"' | b'\'', b'.']
    ) && !line[..at].ends_with(BYTE_ORDER_MARK);
    (line[at] == b'@' || (matches!(last, 0 | b'.' | b'}') && !is_in_name))
        && is_directive(&line[at..])
}

fn string_end(line: &[u8], mut at: usize, quotes: &[u8]) -> Option<usize> {
    loop {
        at += memchr2(quotes[0], b'\\', line.get(at..)?)?;
        if line[at..].starts_with(quotes) {
            return Some(at + quotes.len());
        }
        at += if line[at] == b'\\' { 2 } else { 1 };
    }
}

fn iri(line: &[u8], start: usize, lexed: &mut LexedLine) -> Option<usize> {
    // RDF 1.2's `<<` is the parser's to refuse.
    if line[start..].starts_with(b"<<") {
        return Some(start + 2);
    }
    let mut at = start;
    loop {
        at += 1 + memchr::memchr3(b'>', b'<', b'\\', &line[at + 1..])?;
        match line[at..] {
            [b'>', ..] => {
                // The colon of a scheme comes before any other mark, so the start tells.
                let head = line[start + 1..at].split_inclusive(|&byte| byte == b':').next();
                if !str::from_utf8(head.unwrap_or_default()).is_ok_and(has_scheme) {
                    lexed.references.push(start);
                }
                return Some(at + 1);
            }
            [b'<', ..] => return None,
            [_, b'u' | b'U', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => {}
            _ => lexed.oddities.push(at..at + 1),
        }
    }
}

fn tag(line: &[u8], at: usize, lexed: &mut LexedLine) -> usize {
    let length = line[at + 1..].iter().take_while(|&&byte| is_in_tag(byte)).count();
    let tag = &line[at + 1..][..length];
    let end = at + 1 + length;
    let mut parts = tag.split(|&byte| byte == b'-');
    let is_plain = parts.clone().all(|part| !part.is_empty() && !part.contains(&b'_'))
        && parts.next().is_some_and(|first| first.iter().all(u8::is_ascii_alphabetic));
    // In `"a"@en_:g`, a blank node follows the tag.
    if !is_plain && length > 0 && line.get(end) != Some(&b':') {
        lexed.oddities.push(at..end);
    }
    end
}

impl LexedLine {
    /// The line with spaces for its marks, and if `lenient` its oddities as `oxttl` can read them.
    /// The offsets of its references move with the text.
    pub(super) fn respelled<'a>(&mut self, line: &'a [u8], lenient: bool) -> Cow<'a, [u8]> {
        let mut line = Cow::Borrowed(line);
        for &mark in &self.marks {
            line.to_mut()[mark..][..BYTE_ORDER_MARK.len()].fill(b' ');
        }
        if !lenient || self.oddities.is_empty() {
            return line;
        }
        let mut respelled = Vec::new();
        let mut copied = 0;
        let mut references = self.references.iter_mut().peekable();
        for oddity in &self.oddities {
            while let Some(at) = references.next_if(|at| **at < oddity.start) {
                *at += respelled.len() - copied;
            }
            respelled.extend_from_slice(&line[copied..oddity.start]);
            match &line[oddity.clone()] {
                [b'@', tag @ ..] => {
                    respelled.extend([b"^^<", TAG_STAND_IN.as_bytes(), tag, b">"].concat());
                }
                _ => respelled.extend_from_slice(br"\u005C"),
            }
            copied = oddity.end;
        }
        references.for_each(|at| *at += respelled.len() - copied);
        respelled.extend_from_slice(&line[copied..]);
        respelled.into()
    }
}
