//! From the text between `<` and `>` to an IRI.

use std::borrow::Cow;

use oxiri::{IriParseError, IriRef};
use triplet_dictionary::iri;

/// The IRI that a valid `reference` names. `spargebra` would keep dot segments that RFC 3986 removes.
pub(super) fn resolve(base: &str, reference: &str) -> Result<String, IriParseError> {
    IriRef::parse(reference).map(|_| iri::resolve(base, reference))
}

/// The lexer has checked the escapes.
pub(super) fn unescape(mut text: &str) -> Cow<'_, str> {
    let mut plain = String::new();
    while let Some((before, escape)) = text.split_once('\\') {
        let code = |end: usize| {
            let code = u32::from_str_radix(&escape[1..end], 16).ok().and_then(char::from_u32);
            (code.unwrap_or(char::REPLACEMENT_CHARACTER), end)
        };
        let (character, length) = match escape.as_bytes()[0] {
            b'u' => code(5),
            b'U' => code(9),
            b't' => ('\t', 1),
            b'b' => ('\u{8}', 1),
            b'n' => ('\n', 1),
            b'r' => ('\r', 1),
            b'f' => ('\u{c}', 1),
            other => (other as char, 1),
        };
        plain.push_str(before);
        plain.push(character);
        text = &escape[length..];
    }
    if plain.is_empty() { text.into() } else { (plain + text).into() }
}
