//! `xsd:duration` and its two ordered subtypes, and their arithmetic with dates.

use std::cmp::Ordering;
use std::fmt;

use triplet_dictionary::{Moment, MomentType};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DurationType {
    Any,
    YearMonth,
    DayTime,
}

impl DurationType {
    /// The type with this name in XSD's namespace.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "duration" => Some(Self::Any),
            "yearMonthDuration" => Some(Self::YearMonth),
            "dayTimeDuration" => Some(Self::DayTime),
            _ => None,
        }
    }

    pub(crate) fn datatype(self) -> &'static str {
        match self {
            Self::Any => "http://www.w3.org/2001/XMLSchema#duration",
            Self::YearMonth => "http://www.w3.org/2001/XMLSchema#yearMonthDuration",
            Self::DayTime => "http://www.w3.org/2001/XMLSchema#dayTimeDuration",
        }
    }
}

/// Months and nanoseconds, which never have opposite signs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Duration {
    pub(crate) of: DurationType,
    pub(crate) months: i64,
    pub(crate) nanos: i128,
}

/// Takes digits and `unit` off `text`, if they come next, and gives their worth.
fn take(text: &mut &str, unit: char, worth: i128) -> Option<i128> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let Some(after) = rest.strip_prefix(unit) else { return Some(0) };
    let count: i64 = text[..text.len() - rest.len()].parse().ok()?;
    *text = after;
    Some(i128::from(count) * worth)
}

impl Duration {
    pub(crate) fn of_seconds(seconds: i64) -> Self {
        Self { of: DurationType::DayTime, months: 0, nanos: i128::from(seconds) * SECOND }
    }

    pub(crate) fn parse(text: &str, of: DurationType) -> Option<Self> {
        let mut rest = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        if rest.is_empty() || rest.ends_with('T') {
            return None;
        }
        let (mut months, mut nanos) = (0, 0);
        if of != DurationType::DayTime {
            months = take(&mut rest, 'Y', 12)? + take(&mut rest, 'M', 1)?;
        }
        if of != DurationType::YearMonth {
            nanos = take(&mut rest, 'D', DAY)?;
            if let Some(clock) = rest.strip_prefix('T') {
                rest = clock;
                nanos += take(&mut rest, 'H', 3600 * SECOND)? + take(&mut rest, 'M', 60 * SECOND)?;
                if rest.contains('.') {
                    nanos += take(&mut rest, '.', SECOND)?;
                    let digits = std::mem::take(&mut rest).strip_suffix('S')?;
                    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                        return None;
                    }
                    nanos += format!("{digits:0<9.9}").parse::<i128>().ok()?;
                } else {
                    nanos += take(&mut rest, 'S', SECOND)?;
                }
            }
        }
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let months = (sign * months).try_into().ok()?;
        rest.is_empty().then_some(Self { of, months, nanos: sign * nanos })
    }

    /// The part of it that the type `of` can hold.
    pub(crate) fn cast(self, of: DurationType) -> Self {
        let months = if of == DurationType::DayTime { 0 } else { self.months };
        Self { of, months, nanos: if of == DurationType::YearMonth { 0 } else { self.nanos } }
    }

    /// Their order, if it is the same whatever the lengths of the months between them.
    pub(crate) fn order(self, other: Self) -> Option<Ordering> {
        let months = i128::from(self.months) - i128::from(other.months);
        let with = |days: i128| (months * days * DAY).saturating_add(self.nanos).cmp(&other.nanos);
        Some(with(28)).filter(|&order| order == with(31))
    }

    pub(crate) fn negated(self) -> Option<Self> {
        Some(Self { months: self.months.checked_neg()?, nanos: self.nanos.checked_neg()?, ..self })
    }

    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let of = if self.of == other.of { self.of } else { DurationType::Any };
        let months = self.months.checked_add(other.months)?;
        let nanos = self.nanos.checked_add(other.nanos)?;
        (i128::from(months.signum()) * nanos.signum() >= 0).then_some(Self { of, months, nanos })
    }

    /// The time from `start` to `end`, which must both have a time zone or both lack one.
    pub(crate) fn between(start: Moment, end: Moment) -> Option<Self> {
        let mut duration = Self::of_seconds(end.seconds - start.seconds);
        duration.nanos += i128::from(end.nanos) - i128::from(start.nanos);
        (start.of == end.of && start.zone.is_some() == end.zone.is_some()).then_some(duration)
    }

    /// The moment this long after `start`. A day that the month lacks becomes its last.
    pub(crate) fn after(self, start: Moment) -> Option<Moment> {
        let mut nanos = i128::from(start.seconds) * SECOND + i128::from(start.nanos);
        match start.of {
            MomentType::Year | MomentType::YearMonth => return None,
            MomentType::Time if self.months != 0 => return None,
            _ if self.months != 0 => {
                let civil = start.civil();
                let from = civil.year * 12 + i64::from(civil.month) - 1;
                let shift = midnight(from.checked_add(self.months)?, civil.day)?
                    - midnight(from, civil.day)?;
                nanos += i128::from(shift) * SECOND;
            }
            _ => {}
        }
        let nanos = nanos.checked_add(self.nanos)?;
        let seconds =
            i64::try_from(nanos.div_euclid(SECOND)).ok().filter(|s| s.unsigned_abs() < 1 << 62)?;
        let end = Moment { seconds, nanos: nanos.rem_euclid(SECOND) as u32, ..start };
        // The round trip drops the fields that the type lacks, and refuses years out of range.
        let mut text = String::new();
        super::write_moment(end, end.of, &mut text);
        Moment::parse(&text, end.of.datatype())
    }
}

/// The second at which `day`, or else the last day, of a month counted from year 0 begins.
fn midnight(month: i64, day: u8) -> Option<i64> {
    let (year, month) = (month.div_euclid(12), month.rem_euclid(12) + 1);
    let sign = if year < 0 { "-" } else { "" };
    (day.min(28)..=day).rev().find_map(|day| {
        let text = format!("{sign}{:04}-{month:02}-{day:02}", year.unsigned_abs());
        Some(Moment::parse(&text, MomentType::Date.datatype())?.seconds)
    })
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months == 0 && self.nanos == 0 {
            return f.write_str(if self.of == DurationType::YearMonth { "P0M" } else { "PT0S" });
        }
        f.write_str(if self.months < 0 || self.nanos < 0 { "-P" } else { "P" })?;
        let (months, nanos) = (u128::from(self.months.unsigned_abs()), self.nanos.unsigned_abs());
        let (seconds, fraction) = (nanos / SECOND as u128, nanos % SECOND as u128);
        let field = |f: &mut fmt::Formatter<'_>, count: u128, unit: char| match count {
            0 => Ok(()),
            _ => write!(f, "{count}{unit}"),
        };
        field(f, months / 12, 'Y')?;
        field(f, months % 12, 'M')?;
        field(f, seconds / 86_400, 'D')?;
        if self.nanos % DAY != 0 {
            f.write_str("T")?;
        }
        field(f, seconds / 3600 % 24, 'H')?;
        field(f, seconds / 60 % 60, 'M')?;
        match fraction {
            0 => field(f, seconds % 60, 'S'),
            _ => write!(f, "{}.{}S", seconds % 60, format!("{fraction:09}").trim_end_matches('0')),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::DurationType::*;
    use super::*;

    #[test]
    fn lexical_forms_follow_xsd() {
        for (text, of, canonical) in [
            ("P14M", Any, Some("P1Y2M")),
            ("-P0Y1DT25H61M1.250S", Any, Some("-P2DT2H1M1.25S")),
            ("PT0.0000000019S", DayTime, Some("PT0.000000001S")),
            ("-P0Y", YearMonth, Some("P0M")),
            ("P0D", Any, Some("PT0S")),
            ("P", Any, None),
            ("P1DT", Any, None),
            ("PD", Any, None),
            ("P1S", Any, None),
            ("PT1.S", Any, None),
            ("PT1.5H", Any, None),
            ("P1M1Y", Any, None),
            ("P1M", DayTime, None),
            ("PT1M", YearMonth, None),
            ("P9223372036854775807Y", Any, None),
        ] {
            let found = Duration::parse(text, of).map(|duration| duration.to_string());
            assert_eq!(found.as_deref(), canonical, "{text}");
        }
    }
}
