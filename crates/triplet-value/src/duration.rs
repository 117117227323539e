//! `xsd:duration` and its two ordered subtypes, and their arithmetic with dates.

use std::cmp::Ordering;
use std::fmt;

use rust_decimal::Decimal;
use triplet_dictionary::{Moment, MomentType};

use crate::moment::write_moment;
use crate::numeric::{Numeric, round_half_up};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// XSD orders durations by where they lead from the first of these months: 1696-09, 1697-02,
/// 1903-03 and 1903-07, counted from year 0.
const REFERENCE_MONTHS: [i128; 4] = [1696 * 12 + 8, 1697 * 12 + 1, 1903 * 12 + 2, 1903 * 12 + 6];

/// The three types of duration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DurationType {
    /// `xsd:duration`.
    Any,
    /// `xsd:yearMonthDuration`.
    YearMonth,
    /// `xsd:dayTimeDuration`.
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
pub struct Duration {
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
    /// An `xsd:dayTimeDuration`.
    pub fn of_seconds(seconds: i64) -> Self {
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

    /// Its length in nanoseconds from each of XSD's reference dates.
    pub(crate) fn lengths(self) -> [i128; 4] {
        REFERENCE_MONTHS.map(|from| {
            let days = first_day(from + i128::from(self.months)) - first_day(from);
            (days * DAY).saturating_add(self.nanos)
        })
    }

    /// Their order, if it is the same whatever the lengths of the months between them.
    pub(crate) fn order(self, other: Self) -> Option<Ordering> {
        if self.months == other.months {
            return Some(self.nanos.cmp(&other.nanos));
        }
        let mut orders = self.lengths().into_iter().zip(other.lengths()).map(|(a, b)| a.cmp(&b));
        let first = orders.next().filter(|order| order.is_ne())?;
        orders.all(|order| order == first).then_some(first)
    }

    /// Multiplied by a number, or else divided by it, to the nearest month or nanosecond.
    pub(crate) fn scaled(self, by: Numeric, divides: bool) -> Option<Self> {
        if self.months != 0 && self.nanos != 0 {
            return None;
        }
        let months = scale(self.months.into(), by, divides)?.try_into().ok()?;
        Some(Self { months, nanos: scale(self.nanos, by, divides)?, ..self })
    }

    /// How many times `other` goes into it, if both are months or both are seconds.
    pub(crate) fn ratio(self, other: Self) -> Option<Decimal> {
        let (ours, theirs) = match (self, other) {
            (Self { months: 0, .. }, Self { months: 0, .. })
                if self.of != DurationType::YearMonth =>
            {
                (self.nanos, other.nanos)
            }
            (Self { nanos: 0, .. }, Self { nanos: 0, .. }) if self.of != DurationType::DayTime => {
                (self.months.into(), other.months.into())
            }
            _ => return None,
        };
        Numeric::Integer(ours).decimal()?.checked_div(Numeric::Integer(theirs).decimal()?)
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

    /// The time from `start` to `end`, which are of one type. A missing time zone is UTC.
    pub(crate) fn between(start: Moment, end: Moment) -> Option<Self> {
        let mut duration = Self::of_seconds(end.seconds - start.seconds);
        duration.nanos += i128::from(end.nanos) - i128::from(start.nanos);
        (start.of == end.of).then_some(duration)
    }

    /// The moment this long after `start`. A day that the month lacks becomes its last.
    pub(crate) fn after(self, start: Moment) -> Option<Moment> {
        let mut nanos = i128::from(start.seconds) * SECOND + i128::from(start.nanos);
        match start.of {
            MomentType::Year | MomentType::YearMonth => return None,
            MomentType::Time if self.months != 0 => return None,
            _ if self.months != 0 => {
                let civil = start.civil();
                let from = i128::from(civil.year) * 12 + i128::from(civil.month) - 1;
                let to = from + i128::from(self.months);
                let day = i128::from(civil.day);
                let last = first_day(to + 1) - first_day(to);
                nanos += (first_day(to) + day.min(last) - first_day(from) - day) * DAY;
            }
            _ => {}
        }
        let nanos = nanos.checked_add(self.nanos)?;
        let seconds =
            i64::try_from(nanos.div_euclid(SECOND)).ok().filter(|s| s.unsigned_abs() < 1 << 62)?;
        let end = Moment { seconds, nanos: nanos.rem_euclid(SECOND) as u32, ..start };
        // The round trip drops the fields that the type lacks, and refuses years out of range.
        let mut text = String::new();
        write_moment(end, end.of, &mut text);
        Moment::parse(&text, end.of.datatype())
    }
}

/// The day on which a month begins. Months count from January of year 0, and days from its March.
fn first_day(month: i128) -> i128 {
    let year = (month - 2).div_euclid(12);
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * (month - 2).rem_euclid(12) + 2) / 5
}

/// A product or a quotient, with a half rounded up. It is exact unless the factor is extreme.
fn scale(count: i128, by: Numeric, divides: bool) -> Option<i128> {
    let exact = || {
        let factor = by.decimal().filter(|it| Numeric::Decimal(*it).float() == by.float())?;
        let (units, one) = (factor.mantissa(), 10_i128.pow(factor.scale()));
        let (above, below) =
            if divides { (one * units.signum(), units.abs()) } else { (units, one) };
        count.checked_mul(2 * above)?.checked_add(below)?.checked_div_euclid(2 * below)
    };
    exact().or_else(|| {
        let result = if divides { count as f64 / by.double() } else { count as f64 * by.double() };
        Numeric::Double(round_half_up(result)).truncated()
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
