//! Checks IRIs and language tags: plain ones by a lookup table of byte classes, the others as
//! `oxttl` would.

use oxrdf::{Literal, NamedNodeRef};

const SCHEME: u8 = 1;
const HOST: u8 = 2;
const PATH: u8 = 4;

/// The parts of an IRI in which each byte can always stand.
const PARTS: [u8; 256] = {
    const fn allow(parts: &mut [u8; 256], mut bytes: &[u8], part: u8) {
        while let [byte, rest @ ..] = bytes {
            parts[*byte as usize] |= part;
            bytes = rest;
        }
    }
    let mut parts = [0; 256];
    allow(&mut parts, b"abcdefghijklmnopqrstuvwxyz0123456789+-.", SCHEME | HOST | PATH);
    allow(&mut parts, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ", SCHEME | HOST | PATH);
    allow(&mut parts, b"_~!$&'()*,;=", HOST | PATH);
    allow(&mut parts, b":@/?", PATH);
    parts
};

/// Whether a language tag that holds this byte can be read, valid or not.
pub(super) fn is_in_tag(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
}

/// Whether `text` is an absolute IRI. Such a one has no escape, bracket or line end.
pub(super) fn iri(text: &[u8]) -> bool {
    is_plain_iri(text) || str::from_utf8(text).is_ok_and(|text| NamedNodeRef::new(text).is_ok())
}

/// Accepts ASCII IRIs without user, port or IP literal.
fn is_plain_iri(text: &[u8]) -> bool {
    let [b':', rest @ ..] = skip(text, SCHEME) else { return false };
    let mut rest = rest;
    if let Some(authority) = rest.strip_prefix(b"//") {
        rest = skip(authority, HOST);
        if !matches!(rest, [] | [b'/' | b'?' | b'#', ..]) {
            return false;
        }
    }
    let mut in_fragment = false;
    loop {
        rest = match skip(rest, PATH) {
            [] => return text[0].is_ascii_alphabetic(),
            [b'#', rest @ ..] if !std::mem::replace(&mut in_fragment, true) => rest,
            [b'%', a, b, rest @ ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit() => rest,
            _ => return false,
        }
    }
}

#[inline]
fn skip(mut text: &[u8], part: u8) -> &[u8] {
    while let Some((word, rest)) = text.split_first_chunk::<8>()
        && word.iter().fold(part, |all, &byte| all & PARTS[usize::from(byte)]) != 0
    {
        text = rest;
    }
    &text[text.iter().take_while(|&&byte| PARTS[usize::from(byte)] & part != 0).count()..]
}

/// Whether ASCII letters, digits and hyphens make a language tag.
pub(super) fn language_tag(tag: &str) -> bool {
    let mut parts = tag.split('-');
    let letters = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_alphabetic());
    parts.next().is_some_and(letters)
        && parts.all(|part| !part.is_empty())
        && ((2..=3).contains(&tag.len()) && letters(tag)
            || Literal::new_language_tagged_literal("", tag).is_ok())
}
