//! Casts between dates, times and their parts.

use std::fmt::Write;

use triplet_dictionary::{Moment, MomentType};

use crate::XSD;
use crate::moment::{moment_type, write_moment, write_zone};
use crate::value::Value;

/// Whether it is one of the types that name a day or a month of any year.
fn recurs(name: &str) -> bool {
    matches!(name, "gMonthDay" | "gMonth" | "gDay")
}

pub(super) fn is_type(name: &str) -> bool {
    moment_type(name).is_some() || recurs(name)
}

pub(super) fn cast<'a>(
    value: Value<'a>,
    datatype: &'a str,
    out: &'a mut String,
) -> Option<Value<'a>> {
    use MomentType::{Date, DateTime, Time};
    let name = &datatype[XSD.len()..];
    let moment = match value {
        Value::Moment(moment) => moment,
        Value::Typed(text, of) if of == datatype => parse_recurring(text, name)?,
        _ => return None,
    };
    let Some(of) = moment_type(name) else {
        let civil = Some(moment).filter(|it| matches!(it.of, DateTime | Date))?.civil();
        let _ = match name {
            "gMonthDay" => write!(out, "--{:02}-{:02}", civil.month, civil.day),
            "gMonth" => write!(out, "--{:02}", civil.month),
            _ => write!(out, "---{:02}", civil.day),
        };
        write_zone(moment.zone, out);
        return Some(Value::Typed(out, datatype));
    };
    if !(moment.of == of || moment.of == DateTime || (moment.of == Date && of != Time)) {
        return None;
    }
    write_moment(moment, of, out);
    let cast = Moment::parse(out, datatype)?;
    Some(if datatype == of.datatype() { Value::Moment(cast) } else { Value::Typed(out, datatype) })
}

/// A recurring day or month, as a date in a leap year.
fn parse_recurring(text: &str, name: &str) -> Option<Moment> {
    let date = match name {
        "gMonthDay" => format!("1972-{}", text.strip_prefix("--")?),
        "gMonth" => {
            let (month, zone) = text.strip_prefix("--")?.split_at_checked(2)?;
            format!("1972-{month}-01{zone}")
        }
        "gDay" => format!("1972-12-{}", text.strip_prefix("---")?),
        _ => return None,
    };
    Moment::parse(&date, MomentType::Date.datatype())
}
