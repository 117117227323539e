//! The values of literals, as far as Python and Arrow have types for them.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};
use triplet::model::LiteralRef;

#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Boolean(bool),
    /// The well-formed text of an integer of any size.
    Integer(&'a str),
    Decimal(&'a str),
    Double(f64),
    /// The day as it is written, whatever its time zone.
    Date(NaiveDate),
    Local(NaiveDateTime),
    Zoned(DateTime<FixedOffset>),
}

impl<'a> Value<'a> {
    /// `None` for any other type, for text that is not of its type, and outside the years 1 to 9999.
    #[inline]
    pub(crate) fn of(literal: LiteralRef<'a>) -> Option<Self> {
        let name = literal.datatype().as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#")?;
        let text = literal.value();
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        match name {
            "string" => None,
            "integer" | "long" | "int" | "short" | "byte" | "nonNegativeInteger"
            | "positiveInteger" | "nonPositiveInteger" | "negativeInteger" | "unsignedLong"
            | "unsignedInt" | "unsignedShort" | "unsignedByte" => {
                (!unsigned.is_empty() && are_digits(unsigned)).then_some(Self::Integer(text))
            }
            "decimal" => {
                let (whole, part) = unsigned.split_once('.').unwrap_or((unsigned, ""));
                let has_digits = whole.len() + part.len() > 0;
                (has_digits && are_digits(whole) && are_digits(part)).then_some(Self::Decimal(text))
            }
            // Rust's parser would take `inf` and `nan` too.
            "double" | "float"
                if !text.contains(['n', 'N']) || unsigned == "INF" || text == "NaN" =>
            {
                text.parse().ok().map(Self::Double)
            }
            "boolean" => match text {
                "true" | "1" => Some(Self::Boolean(true)),
                "false" | "0" => Some(Self::Boolean(false)),
                _ => None,
            },
            "date" => date(text).and_then(|(date, rest)| zone(rest).map(|_| Self::Date(date))),
            "dateTime" | "dateTimeStamp" => date_time(text),
            _ => None,
        }
    }
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Numbers of these widths with `separator` between them, and the text after.
fn fields<const N: usize>(
    mut text: &str,
    widths: [usize; N],
    separator: char,
) -> Option<([u32; N], &str)> {
    let mut numbers = [0; N];
    for (place, width) in widths.into_iter().enumerate() {
        let start = if place == 0 { text } else { text.strip_prefix(separator)? };
        let (digits, rest) = start.split_at_checked(width).filter(|it| are_digits(it.0))?;
        (numbers[place], text) = (digits.parse().ok()?, rest);
    }
    Some((numbers, text))
}

fn date(text: &str) -> Option<(NaiveDate, &str)> {
    let ([year @ 1..=9999, month, day], rest) = fields(text, [4, 2, 2], '-')? else { return None };
    Some((NaiveDate::from_ymd_opt(year as i32, month, day)?, rest))
}

/// The time zone that is the whole of `text`, which may be none.
fn zone(text: &str) -> Option<Option<FixedOffset>> {
    let seconds = match text.split_at_checked(1) {
        None if text.is_empty() => return Some(None),
        Some(("Z", "")) => 0,
        Some((sign @ ("+" | "-"), rest)) => match fields(rest, [2, 2], ':')? {
            ([hours @ 0..14, minutes @ 0..60] | [hours @ 14, minutes @ 0], "") => {
                (hours * 60 + minutes) as i32 * if sign == "-" { -60 } else { 60 }
            }
            _ => return None,
        },
        _ => return None,
    };
    FixedOffset::east_opt(seconds).map(Some)
}

fn date_time(text: &str) -> Option<Value<'static>> {
    let (date, rest) = date(text)?;
    let ([hour, minute, second], rest) = fields(rest.strip_prefix('T')?, [2, 2, 2], ':')?;
    let (fraction, rest) = match rest.strip_prefix('.') {
        Some(rest) => Some(rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count()))
            .filter(|(fraction, _)| !fraction.is_empty())?,
        None => ("", rest),
    };
    let digits = fraction.bytes().chain([b'0'; 6]).take(6);
    let micros = digits.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
    let local = match (hour, minute, second, micros) {
        (24, 0, 0, 0) if !text.starts_with("9999-12-31") => date.succ_opt()?.into(),
        _ => date.and_time(NaiveTime::from_hms_micro_opt(hour, minute, second, micros)?),
    };
    Some(match zone(rest)? {
        None => Value::Local(local),
        Some(zone) => Value::Zoned(local.and_local_timezone(zone).single()?),
    })
}
