//! `xsd:duration` and its two subtypes.

use std::fmt;

use super::{DAY, HOUR, MINUTE, SECOND, fraction, is_digits, nanoseconds};

const YEAR_MONTH: &str = "yearMonthDuration";
pub(crate) const DAY_TIME: &str = "dayTimeDuration";
const NAMES: [&str; 3] = ["duration", YEAR_MONTH, DAY_TIME];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Duration {
    pub(crate) name: &'static str,
    pub(crate) months: i128,
    pub(crate) nanoseconds: i128,
}

/// The number before each of `units`, which must come in that order and be all of the text.
fn fields(mut text: &str, units: [char; 3]) -> Option<[Option<&str>; 3]> {
    let found = units.map(|unit| {
        let (number, rest) = text.split_once(unit)?;
        text = rest;
        Some(number)
    });
    text.is_empty().then_some(found)
}

impl Duration {
    pub(crate) fn is_type(name: &str) -> bool {
        NAMES.contains(&name)
    }

    pub(crate) fn day_time(nanoseconds: i128) -> Self {
        Self { name: DAY_TIME, months: 0, nanoseconds }
    }

    pub(crate) fn parse(text: &str, name: &str) -> Option<Self> {
        let name = NAMES.into_iter().find(|known| *known == name)?;
        let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        let (date, time) = body.split_once('T').unwrap_or((body, ""));
        let [years, months, days] = fields(date, ['Y', 'M', 'D'])?;
        let [hours, minutes, seconds] = fields(time, ['H', 'M', 'S'])?;
        let has_foreign_field = match name {
            YEAR_MONTH => days.is_some() || !time.is_empty(),
            DAY_TIME => years.or(months).is_some(),
            _ => false,
        };
        if has_foreign_field || body.is_empty() || body.ends_with('T') {
            return None;
        }
        let count = |field: Option<&str>| {
            Some(field.unwrap_or("0")).filter(|it| is_digits(it))?.parse::<i128>().ok()
        };
        let duration = Self {
            name,
            months: 12 * count(years)? + count(months)?,
            nanoseconds: count(days)? * DAY
                + count(hours)? * HOUR
                + count(minutes)? * MINUTE
                + nanoseconds(seconds.unwrap_or("0"))?,
        };
        Some(if text.starts_with('-') { duration.negated() } else { duration })
    }

    pub(crate) fn negated(self) -> Self {
        Self { months: -self.months, nanoseconds: -self.nanoseconds, ..self }
    }

    /// As another of the types, without what that lacks.
    pub(crate) fn cast(self, name: &str) -> Option<Self> {
        let name = NAMES.into_iter().find(|known| *known == name)?;
        let months = if name == DAY_TIME { 0 } else { self.months };
        let nanoseconds = if name == YEAR_MONTH { 0 } else { self.nanoseconds };
        Some(Self { name, months, nanoseconds })
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field =
            |count: i128, unit| if count == 0 { String::new() } else { format!("{count}{unit}") };
        let months = self.months.abs();
        let length = self.nanoseconds.abs();
        let date = field(months / 12, 'Y') + &field(months % 12, 'M') + &field(length / DAY, 'D');
        let mut time = field(length % DAY / HOUR, 'H') + &field(length % HOUR / MINUTE, 'M');
        if length % MINUTE != 0 {
            time += &format!("{}{}S", length % MINUTE / SECOND, fraction(length));
        }
        let sign = if self.months < 0 || self.nanoseconds < 0 { "-" } else { "" };
        match (date.as_str(), time.as_str()) {
            ("", "") if self.name == YEAR_MONTH => f.write_str("P0M"),
            ("", "") => f.write_str("PT0S"),
            (_, "") => write!(f, "{sign}P{date}"),
            _ => write!(f, "{sign}P{date}T{time}"),
        }
    }
}
