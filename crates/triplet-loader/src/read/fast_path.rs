//! The fast path for N-Triples and N-Quads.
//!
//! It takes only lines that are surely valid and never rejects one: `None` means "ask `oxttl`".
//! A term that is in the interner was valid when it went in, so IRIs and simple literals are looked
//! up by their raw bytes and checked only if they are new.

use memchr::{memchr, memchr3};
use triplet_dictionary::{Kind, key};

use super::document::Document;
use super::well_formed;
use crate::Format;
use crate::terms::{DEFAULT_GRAPH, Interner, LocalId};

/// Parses lines of one chunk into one interner.
pub(super) struct FastPath<'a> {
    document: &'a Document,
    /// By role, the last IRI with its brackets.
    recent: [Option<(&'a [u8], LocalId)>; 4],
    /// The last datatype and language tag, which are known to be valid.
    datatype: Option<&'a str>,
    tag: Option<&'a str>,
    key: Vec<u8>,
    unescaped: Vec<u8>,
}

impl<'a> FastPath<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let key = Vec::new();
        let unescaped = Vec::new();
        Self { document, recent: [None; 4], datatype: None, tag: None, key, unescaped }
    }

    /// The quad on the first line of `text`, and what follows that line.
    #[inline]
    pub(super) fn line(
        &mut self,
        mut text: &'a [u8],
        interner: &mut Interner,
    ) -> Option<([LocalId; 4], &'a [u8])> {
        let text = &mut text;
        let subject = self.node::<0>(text, interner)?;
        let predicate = self.iri::<1>(text, interner)?;
        let object = match text.first()? {
            b'"' => self.literal(text, interner)?,
            _ => self.node::<2>(text, interner)?,
        };
        let graph = match (text.first()?, self.document.format) {
            (b'.', _) => DEFAULT_GRAPH,
            (_, Format::NQuads) => self.node::<3>(text, interner)?,
            _ => return None,
        };
        let rest = match skip_spaces(text.strip_prefix(b".")?) {
            [b'\r', b'\n', rest @ ..] | [b'\n' | b'\r', rest @ ..] | rest @ [] => rest,
            _ => return None,
        };
        Some(([subject, predicate, object, graph], rest))
    }

    #[inline(always)]
    fn node<const ROLE: usize>(
        &mut self,
        text: &mut &'a [u8],
        interner: &mut Interner,
    ) -> Option<LocalId> {
        match text.strip_prefix(b"_:") {
            Some(label) => self.blank(label, text, interner),
            None => self.iri::<ROLE>(text, interner),
        }
    }

    #[inline(always)]
    fn iri<const ROLE: usize>(
        &mut self,
        text: &mut &'a [u8],
        interner: &mut Interner,
    ) -> Option<LocalId> {
        let (raw, id) = match self.recent[ROLE] {
            Some(recent) if ROLE != 2 && text.starts_with(recent.0) => recent,
            _ => {
                let iri = bracketed(text)?;
                // A lenient interner may hold an IRI with these very bytes, read from escapes.
                if self.document.lenient
                    && (memchr3(b'\\', b'<', b'\n', iri).is_some() || iri.contains(&b'\r'))
                {
                    return None;
                }
                (
                    &text[..iri.len() + 2],
                    interner.intern_if(Kind::Iri as u8, iri, well_formed::iri)?,
                )
            }
        };
        self.recent[ROLE] = Some((raw, id));
        *text = skip_spaces(&text[raw.len()..]);
        Some(id)
    }

    fn blank(
        &mut self,
        label: &'a [u8],
        text: &mut &'a [u8],
        interner: &mut Interner,
    ) -> Option<LocalId> {
        let is_plain = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
        let (label, rest) = label.split_at(label.iter().take_while(is_plain).count());
        // A label can go on after a dot, and with letters that are not ASCII.
        if *label.first()? == b'-' || !matches!(rest, [b' ' | b'\t', ..] | [b'.', b'\n', ..]) {
            return None;
        }
        self.key.clear();
        key::push_text(Kind::Blank, &self.document.blank_prefix, &mut self.key);
        self.key.extend_from_slice(label);
        *text = skip_spaces(rest);
        Some(interner.intern(&self.key))
    }

    fn literal(&mut self, text: &mut &'a [u8], interner: &mut Interner) -> Option<LocalId> {
        let (value, mut rest) = quoted(&text[1..], &mut self.unescaped)?;
        self.key.clear();
        if let Some(after) = rest.strip_prefix(b"@") {
            let length = after.iter().take_while(|&&b| b.is_ascii_alphanumeric() || b == b'-');
            let raw;
            (raw, rest) = after.split_at(length.count());
            let tag = checked(raw, &mut self.tag, well_formed::language_tag)?;
            key::push_tagged(str::from_utf8(value).ok()?, tag, &mut self.key);
        } else if let Some(after) = rest.strip_prefix(b"^^") {
            let raw = bracketed(after)?;
            rest = &after[raw.len() + 2..];
            // `rdf:langString` and `rdf:dirLangString` have rules of their own.
            let is_valid =
                |iri: &str| well_formed::iri(iri.as_bytes()) && !iri.ends_with("angString");
            let datatype = checked(raw, &mut self.datatype, is_valid)?;
            key::push_typed(str::from_utf8(value).ok()?, datatype, &mut self.key);
        }
        *text = skip_spaces(rest);
        if !self.key.is_empty() {
            return Some(interner.intern(&self.key));
        }
        // A tag or datatype may still follow after spaces, and the bare string is then no term.
        if matches!(text.first()?, b'@' | b'^') {
            return None;
        }
        interner.intern_if(Kind::String as u8, value, |value| str::from_utf8(value).is_ok())
    }
}

/// `raw` as text, if it equals `last` or is valid.
#[inline]
fn checked<'a>(
    raw: &'a [u8],
    last: &mut Option<&'a str>,
    is_valid: impl FnOnce(&str) -> bool,
) -> Option<&'a str> {
    if last.map(str::as_bytes) != Some(raw) {
        *last = str::from_utf8(raw).ok().filter(|text| is_valid(text));
    }
    *last
}

#[inline(always)]
fn bracketed(text: &[u8]) -> Option<&[u8]> {
    let text = text.strip_prefix(b"<")?;
    Some(&text[..memchr(b'>', text)?])
}

#[inline(always)]
fn skip_spaces(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = text {
        text = rest;
    }
    text
}

/// The value of a string whose opening quote has been taken, and what follows its closing one.
#[inline]
fn quoted<'a: 'b, 'b>(mut text: &'a [u8], buffer: &'b mut Vec<u8>) -> Option<(&'b [u8], &'a [u8])> {
    buffer.clear();
    loop {
        let (plain, rest) = text.split_at(memchr3(b'"', b'\\', b'\n', text)?);
        if plain.contains(&b'\r') {
            return None;
        }
        match rest {
            [b'"', rest @ ..] if buffer.is_empty() => return Some((plain, rest)),
            [b'"', rest @ ..] => {
                buffer.extend_from_slice(plain);
                return Some((buffer, rest));
            }
            [b'\\', rest @ ..] => {
                text = rest;
                buffer.extend_from_slice(plain);
                buffer.extend_from_slice(escape(&mut text)?.encode_utf8(&mut [0; 4]).as_bytes());
            }
            _ => return None,
        }
    }
}

/// Takes what follows a backslash.
fn escape(text: &mut &[u8]) -> Option<char> {
    let digits = match *text.split_off_first()? {
        b't' => return Some('\t'),
        b'b' => return Some('\u{8}'),
        b'n' => return Some('\n'),
        b'r' => return Some('\r'),
        b'f' => return Some('\u{c}'),
        same @ (b'"' | b'\'' | b'\\') => return Some(same.into()),
        b'u' => text.split_off(..4)?,
        b'U' => text.split_off(..8)?,
        _ => return None,
    };
    let append = |sum: u32, &digit: &u8| Some(sum << 4 | char::from(digit).to_digit(16)?);
    char::from_u32(digits.iter().try_fold(0, append)?)
}
