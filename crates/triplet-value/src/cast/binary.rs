//! Casts between `xsd:hexBinary` and `xsd:base64Binary`.

use std::fmt::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use oxrdf::vocab::xsd;

/// The canonical text of a binary literal in either type, or `None` if it is not one.
pub(super) fn write<'a>(
    text: &str,
    datatype: &str,
    as_hex: bool,
    out: &'a mut String,
) -> Option<&'a str> {
    let bytes = if datatype == xsd::HEX_BINARY.as_str() {
        let (pairs, []) = text.as_bytes().as_chunks() else { return None };
        let digit = |byte: u8| char::from(byte).to_digit(16);
        pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
    } else if datatype == xsd::BASE_64_BINARY.as_str() {
        BASE64_STANDARD.decode(text.replace([' ', '\t', '\n', '\r'], "")).ok()
    } else {
        None
    }?;
    if as_hex {
        bytes.iter().try_for_each(|byte| write!(out, "{byte:02X}")).ok()?;
    } else {
        BASE64_STANDARD.encode_string(bytes, out);
    }
    Some(out)
}
