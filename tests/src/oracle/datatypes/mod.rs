//! The values of XML Schema's datatypes, with their lexical and canonical forms.

pub(super) mod decimal;
pub(super) mod duration;
pub(super) mod moment;
pub(super) mod number;

pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Whether the text is one or more digits.
fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The nanoseconds in a count of seconds such as `1.5`. Further digits are dropped.
fn nanoseconds(seconds: &str) -> Option<i128> {
    let (whole, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    (is_digits(whole) && is_digits(fraction)).then_some(())?;
    format!("{whole}{fraction:0<9.9}").parse().ok()
}

/// A fraction of a second with its point, or nothing if it is zero.
fn fraction(nanoseconds: i128) -> String {
    format!(".{:09}", nanoseconds % SECOND).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// In nanoseconds.
pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const MINUTE: i128 = 60 * SECOND;
pub(super) const HOUR: i128 = 60 * MINUTE;
pub(super) const DAY: i128 = 24 * HOUR;
