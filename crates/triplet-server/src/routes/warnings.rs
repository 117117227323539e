//! The warnings of a query or an update, as headers, so that no format of an answer has to change.

use std::fmt::Display;

use axum::http::{HeaderMap, HeaderValue};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

/// Together they stay well within the 4 KiB that proxies commonly allow a response's head.
const MOST_HEADERS: usize = 8;
const MOST_BYTES: usize = 320;

/// Besides all that is not ASCII. Clients join the lines of a header with commas.
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b',');

pub(super) fn add(headers: &mut HeaderMap, warnings: &[impl Display]) {
    let shown = if warnings.len() > MOST_HEADERS { MOST_HEADERS - 1 } else { warnings.len() };
    let lines = warnings[..shown].iter().map(|warning| encoded(&warning.to_string()));
    let rest = warnings.len() - shown;
    let lines = lines.chain((rest > 0).then(|| format!("and {rest} more warnings")));
    for value in lines.filter_map(|line| HeaderValue::try_from(line).ok()) {
        headers.append("triplet-warning", value);
    }
}

/// A long one is cut between characters, so that it can still be decoded.
fn encoded(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if line.len() >= MOST_BYTES {
            return line + "...";
        }
        line.extend(utf8_percent_encode(character.encode_utf8(&mut [0; 4]), ESCAPED));
    }
    line
}
