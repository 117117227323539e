//! Dates and times: their partial order and canonical spelling.

use std::cmp::Ordering;
use std::fmt::Write;

use triplet_dictionary::{Moment, MomentType};

/// How far from UTC a value without a time zone may be, in seconds.
pub const ZONE_SPAN: i64 = 14 * 3600;

/// The type with this name in XSD's namespace.
pub(crate) fn moment_type(name: &str) -> Option<MomentType> {
    Some(match name {
        "dateTime" | "dateTimeStamp" => MomentType::DateTime,
        "date" => MomentType::Date,
        "time" => MomentType::Time,
        "gYearMonth" => MomentType::YearMonth,
        "gYear" => MomentType::Year,
        _ => return None,
    })
}

/// The order of two moments of one type, or `None` if it depends on a missing time zone.
#[inline]
pub(crate) fn order(a: Moment, b: Moment) -> Option<Ordering> {
    let shifted = |seconds: i64| (a.seconds + seconds, a.nanos).cmp(&(b.seconds, b.nanos));
    if a.zone.is_some() == b.zone.is_some() {
        return Some(shifted(0));
    }
    Some(shifted(ZONE_SPAN)).filter(|&order| order == shifted(-ZONE_SPAN))
}

/// Appends the fields of `moment` that the type `of` has, in canonical form.
pub(crate) fn write_moment(moment: Moment, of: MomentType, out: &mut String) {
    use MomentType::{Date, DateTime, Time, Year};
    let civil = moment.civil();
    if of != Time {
        let sign = if civil.year < 0 { "-" } else { "" };
        let _ = write!(out, "{sign}{:04}", civil.year.unsigned_abs());
        if of != Year {
            let _ = write!(out, "-{:02}", civil.month);
        }
        if matches!(of, Date | DateTime) {
            let _ = write!(out, "-{:02}", civil.day);
        }
    }
    if matches!(of, Time | DateTime) {
        let separator = if of == DateTime { "T" } else { "" };
        let _ = write!(out, "{separator}{:02}:{:02}:{:02}", civil.hour, civil.minute, civil.second);
        if moment.nanos > 0 {
            let _ = write!(out, ".{:09}", moment.nanos);
            out.truncate(out.trim_end_matches('0').len());
        }
    }
    write_zone(moment.zone, out);
}

/// Appends a time zone, if there is one.
pub fn write_zone(zone: Option<i16>, out: &mut String) {
    match zone {
        None => {}
        Some(0) => out.push('Z'),
        Some(minutes) => {
            let sign = if minutes < 0 { '-' } else { '+' };
            let _ = write!(out, "{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60);
        }
    }
}
