//! Dates and times, in XML Schema's model of seven properties.

use std::cmp::Ordering;
use std::fmt;

use super::duration::Duration;
use super::{DAY, HOUR, MINUTE, SECOND, fraction, is_digits, nanoseconds};

/// Each type, with how many of year, month and day it has, and whether it has a time.
const TYPES: [(&str, usize, bool); 5] = [
    ("dateTime", 3, true),
    ("date", 3, false),
    ("time", 0, true),
    ("gYearMonth", 2, false),
    ("gYear", 1, false),
];
/// The store's years have up to 11 digits.
const YEARS: i128 = 100_000_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    pub(crate) name: &'static str,
    /// Year, month and day. Those that the type lacks are 1.
    pub(crate) date: [i128; 3],
    /// Nanoseconds since midnight.
    pub(crate) time: i128,
    /// Nanoseconds east of UTC.
    pub(crate) zone: Option<i128>,
}

fn type_of(name: &str) -> Option<(&'static str, usize, bool)> {
    let name = if name == "dateTimeStamp" { "dateTime" } else { name };
    TYPES.into_iter().find(|known| known.0 == name)
}

fn days_in(year: i128, month: i128) -> i128 {
    match month {
        2 => 28 + i128::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Days since the start of the year 1.
fn day_number([year, month, day]: [i128; 3]) -> i128 {
    let past = year - 1;
    let leap_days = past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400);
    365 * past + leap_days + (1..month).map(|month| days_in(year, month)).sum::<i128>() + day - 1
}

fn date_of(number: i128) -> [i128; 3] {
    let near = number * 400 / 146_097;
    let year = (near - 2..near + 4).rfind(|&year| day_number([year, 1, 1]) <= number).unwrap();
    let month = (1..=12).rfind(|&month| day_number([year, month, 1]) <= number).unwrap();
    [year, month, number - day_number([year, month, 1]) + 1]
}

fn two_digits(text: &str, most: i128) -> Option<i128> {
    text.parse().ok().filter(|&value| text.len() == 2 && is_digits(text) && value <= most)
}

/// The text before its time zone, and the zone.
fn split_zone(text: &str) -> Option<(&str, Option<i128>)> {
    if let Some(rest) = text.strip_suffix('Z') {
        return Some((rest, Some(0)));
    }
    match text.split_at_checked(text.len().saturating_sub(6)) {
        Some((rest, zone)) if zone.starts_with(['+', '-']) && zone.find(':') == Some(3) => {
            let size = two_digits(&zone[1..3], 14)? * HOUR + two_digits(&zone[4..], 59)? * MINUTE;
            let east = if zone.starts_with('-') { -size } else { size };
            (size <= 14 * HOUR).then_some((rest, Some(east)))
        }
        _ => Some((text, None)),
    }
}

fn parse_date(text: &str, fields: usize) -> Option<[i128; 3]> {
    let parts = Vec::from_iter(text.strip_prefix('-').unwrap_or(text).split('-'));
    let digits = parts[0];
    let is_year = is_digits(digits) && digits.len() >= 4;
    if parts.len() != fields || !is_year || digits.len() > 4 && digits.starts_with('0') {
        return None;
    }
    let magnitude = digits.parse::<i128>().ok().filter(|&year| year < YEARS)?;
    let year = if text.starts_with('-') { -magnitude } else { magnitude };
    let month = two_digits(parts.get(1).unwrap_or(&"01"), 12)?;
    let day = two_digits(parts.get(2).unwrap_or(&"01"), days_in(year, month))?;
    (month > 0 && day > 0).then_some([year, month, day])
}

fn parse_time(text: &str) -> Option<i128> {
    let [hours, minutes, seconds] = Vec::from_iter(text.split(':'))[..] else { return None };
    two_digits(seconds.split('.').next()?, 59)?;
    let time = two_digits(hours, 24)? * HOUR + two_digits(minutes, 59)? * MINUTE;
    Some(time + nanoseconds(seconds)?).filter(|&time| time <= DAY)
}

impl Moment {
    pub(crate) fn is_type(name: &str) -> bool {
        type_of(name).is_some()
    }

    pub(crate) fn parse(text: &str, datatype: &str) -> Option<Self> {
        let (name, fields, has_time) = type_of(datatype)?;
        let (rest, zone) = split_zone(text)?;
        let (date, time) = match (fields, has_time) {
            (0, _) => ([1; 3], parse_time(rest)?),
            (_, false) => (parse_date(rest, fields)?, 0),
            _ => {
                let (date, time) = rest.split_once('T')?;
                (parse_date(date, fields)?, parse_time(time)?)
            }
        };
        // Adding nothing carries 24:00:00 into the next day.
        let moment = Self { name, date, time, zone }.plus(Duration::day_time(0))?;
        (datatype != "dateTimeStamp" || zone.is_some()).then_some(moment)
    }

    /// How many of year, month and day it has.
    pub(crate) fn date_fields(self) -> usize {
        type_of(self.name).unwrap().1
    }

    pub(crate) fn has_time(self) -> bool {
        type_of(self.name).unwrap().2
    }

    /// As another of the types, without what that lacks.
    pub(crate) fn narrowed(self, datatype: &str) -> Option<Self> {
        let (name, fields, has_time) = type_of(datatype)?;
        let date = std::array::from_fn(|place| if place < fields { self.date[place] } else { 1 });
        Some(Self { name, date, time: if has_time { self.time } else { 0 }, ..self })
    }

    /// Its place on the time line, as if a missing zone were UTC.
    pub(crate) fn instant(self) -> i128 {
        day_number(self.date) * DAY + self.time - self.zone.unwrap_or(0)
    }

    /// Their order, unless it depends on a missing zone.
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        let gap = self.instant() - other.instant();
        let is_clear = self.zone.is_some() == other.zone.is_some() || gap.abs() > 14 * HOUR;
        (self.name == other.name && is_clear).then(|| gap.cmp(&0))
    }

    /// Months are added first, and the day is pinned to the end of a shorter month.
    pub(crate) fn plus(self, duration: Duration) -> Option<Self> {
        let [year, month, day] = self.date;
        let months = 12 * year + month - 1 + duration.months;
        let year = months.div_euclid(12);
        let month = months.rem_euclid(12) + 1;
        let midnight = day_number([year, month, day.min(days_in(year, month))]) * DAY;
        let local = midnight + self.time + duration.nanoseconds;
        let date = date_of(local.div_euclid(DAY));
        let sum = Self { date, time: local.rem_euclid(DAY), ..self }.narrowed(self.name)?;
        (sum.date[0].abs() < YEARS).then_some(sum)
    }

    pub(crate) fn zone_text(self) -> String {
        match self.zone {
            None => String::new(),
            Some(0) => "Z".to_owned(),
            Some(east) => {
                let sign = if east < 0 { '-' } else { '+' };
                format!("{sign}{:02}:{:02}", east.abs() / HOUR, east.abs() % HOUR / MINUTE)
            }
        }
    }
}

/// Where a duration ends from each of the four days by which XML Schema orders durations.
pub(crate) fn reference_ends(duration: Duration) -> [i128; 4] {
    [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
        let months = 12 * year + month - 1 + duration.months;
        day_number([months.div_euclid(12), months.rem_euclid(12) + 1, 1]) * DAY
            + duration.nanoseconds
    })
}

/// The order of two durations, if it is the same from each of those days.
pub(crate) fn duration_order(a: Duration, b: Duration) -> Option<Ordering> {
    let [ours, theirs] = [a, b].map(reference_ends);
    let order = ours[0].cmp(&theirs[0]);
    let is_clear = ours.iter().zip(&theirs).all(|(ours, theirs)| ours.cmp(theirs) == order);
    (is_clear && (order.is_ne() || a.months == b.months)).then_some(order)
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.date;
        let sign = if year < 0 { "-" } else { "" };
        let date = [format!("{sign}{:04}", year.abs()), format!("{month:02}"), format!("{day:02}")];
        let mut parts = vec![date[..self.date_fields()].join("-")];
        if self.has_time() {
            let hours = self.time / HOUR;
            let minutes = self.time % HOUR / MINUTE;
            let seconds = self.time % MINUTE / SECOND;
            parts.push(format!("{hours:02}:{minutes:02}:{seconds:02}{}", fraction(self.time)));
        }
        parts.retain(|part| !part.is_empty());
        write!(f, "{}{}", parts.join("T"), self.zone_text())
    }
}
