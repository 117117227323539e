//! Date and time literals: which are well typed, how they sort, and their stored values.
//!
//! The calendar is XSD 1.1's: proleptic Gregorian, with a year 0 that is 1 BCE.

/// The date and time types whose values are instants. Only values of one type compare.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum MomentType {
    /// `xsd:dateTime` and `xsd:dateTimeStamp`.
    DateTime,
    /// `xsd:date`.
    Date,
    /// `xsd:gYearMonth`.
    YearMonth,
    /// `xsd:gYear`.
    Year,
    /// `xsd:time`.
    Time,
}

/// A datatype's place here is part of the format.
pub(crate) const MOMENT_TYPES: [(&str, MomentType); 6] = [
    ("http://www.w3.org/2001/XMLSchema#dateTime", MomentType::DateTime),
    ("http://www.w3.org/2001/XMLSchema#date", MomentType::Date),
    ("http://www.w3.org/2001/XMLSchema#gYearMonth", MomentType::YearMonth),
    ("http://www.w3.org/2001/XMLSchema#gYear", MomentType::Year),
    ("http://www.w3.org/2001/XMLSchema#time", MomentType::Time),
    ("http://www.w3.org/2001/XMLSchema#dateTimeStamp", MomentType::DateTime),
];

impl MomentType {
    /// The IRI of the type.
    pub fn datatype(self) -> &'static str {
        MOMENT_TYPES[self as usize].0
    }
}

/// The value of a well-typed date or time literal: the instant at which it starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Moment {
    /// Its type.
    pub of: MomentType,
    /// Seconds since 1970 began in UTC. A value without a time zone is placed as if in UTC, and a
    /// time of day as if on that first day.
    pub seconds: i64,
    /// Nanoseconds after those. Finer digits stay in the term and do not count in its value.
    pub nanos: u32,
    /// Minutes east of UTC.
    pub zone: Option<i16>,
}

/// A moment's fields as read in its own time zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Civil {
    /// The year; 0 is 1 BCE.
    pub year: i64,
    /// From 1 to 12.
    pub month: u8,
    /// From 1 to 31.
    pub day: u8,
    /// From 0 to 23.
    pub hour: u8,
    /// From 0 to 59.
    pub minute: u8,
    /// From 0 to 59.
    pub second: u8,
}

const DAY: i64 = 86_400;
/// Days in the 400 years after which the calendar repeats.
const CYCLE: i64 = 146_097;
/// Days from 1 March of year 0 to 1 January 1970.
const EPOCH: i64 = 719_468;

impl Moment {
    pub(crate) const BYTES: usize = 15;

    /// The value of a literal, or `None` if it is not a well-typed date or time, or has a year of
    /// more than eleven digits.
    pub fn parse(text: &str, datatype: &str) -> Option<Self> {
        let &(_, of) = MOMENT_TYPES.iter().find(|(name, _)| *name == datatype)?;
        Self::parse_as(text, of)
            .filter(|value| value.zone.is_some() || !datatype.ends_with("Stamp"))
    }

    fn parse_as(text: &str, of: MomentType) -> Option<Self> {
        use MomentType::*;
        let mut text = Text(text.as_bytes());
        let mut seconds = 0;
        let mut nanos = 0;
        if of != Time {
            let year = text.year()?;
            let month = if of == Year { 1 } else { text.field(b'-', 12)? };
            let day = if matches!(of, Year | YearMonth) { 1 } else { text.field(b'-', 31)? };
            if month == 0 || day == 0 || day > days_in(year, month) {
                return None;
            }
            seconds = days_since_epoch(year, month, day) * DAY;
        }
        if of == Time || of == DateTime {
            let hour = if of == Time { text.two_digits()? } else { text.field(b'T', 24)? };
            let clock = hour * 3600 + text.field(b':', 59)? * 60 + text.field(b':', 59)?;
            let fraction = if text.eat(b'.') { text.digits()? } else { &[] };
            if clock > DAY || (clock == DAY && fraction.iter().any(|&digit| digit != b'0')) {
                return None;
            }
            let nine = fraction.iter().chain(&[b'0'; 9]).take(9);
            nanos = nine.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
            seconds += if of == Time { clock % DAY } else { clock };
        }
        let zone = if text.0.is_empty() { None } else { Some(text.zone()?) };
        seconds -= i64::from(zone.unwrap_or(0)) * 60;
        text.0.is_empty().then_some(Self { of, seconds, nanos, zone })
    }

    /// Its calendar and clock fields.
    pub fn civil(self) -> Civil {
        let local = self.seconds + i64::from(self.zone.unwrap_or(0)) * 60;
        let days = local.div_euclid(DAY) + EPOCH;
        let clock = local.rem_euclid(DAY);
        // Years are counted from March, which puts the leap day last.
        let in_cycle = days.rem_euclid(CYCLE);
        let year = (in_cycle - in_cycle / 1460 + in_cycle / 36_524 - in_cycle / (CYCLE - 1)) / 365;
        let in_year = in_cycle - (365 * year + year / 4 - year / 100);
        let month = (5 * in_year + 2) / 153;
        Civil {
            year: days.div_euclid(CYCLE) * 400 + year + i64::from(month >= 10),
            month: ((month + 2) % 12 + 1) as u8,
            day: (in_year - (153 * month + 2) / 5 + 1) as u8,
            hour: (clock / 3600) as u8,
            minute: (clock / 60 % 60) as u8,
            second: (clock % 60) as u8,
        }
    }

    /// Appends bytes that sort by type and then by instant.
    pub(crate) fn push_order(self, out: &mut Vec<u8>) {
        out.push(self.of as u8);
        out.extend((self.seconds as u64 ^ 1 << 63).to_be_bytes());
        out.extend(self.nanos.to_be_bytes());
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [self.of as u8; Self::BYTES];
        bytes[1..9].copy_from_slice(&self.seconds.to_le_bytes());
        bytes[9..13].copy_from_slice(&self.nanos.to_le_bytes());
        bytes[13..].copy_from_slice(&self.zone.unwrap_or(i16::MIN).to_le_bytes());
        bytes
    }

    #[inline]
    pub(crate) fn from_bytes(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        Some(Self {
            of: MOMENT_TYPES.get(usize::from(bytes[0]))?.1,
            seconds: i64::from_le_bytes(*bytes[1..].first_chunk()?),
            nanos: u32::from_le_bytes(*bytes[9..].first_chunk()?),
            zone: Some(i16::from_le_bytes([bytes[13], bytes[14]])).filter(|&zone| zone != i16::MIN),
        })
    }
}

fn days_in(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn days_since_epoch(year: i64, month: i64, day: i64) -> i64 {
    let year = year - i64::from(month <= 2);
    let in_cycle = year.rem_euclid(400);
    let in_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    year.div_euclid(400) * CYCLE + 365 * in_cycle + in_cycle / 4 - in_cycle / 100 + in_year - EPOCH
}

/// The unread part of a lexical form.
struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    fn eat(&mut self, byte: u8) -> bool {
        self.0.strip_prefix(&[byte]).map(|rest| self.0 = rest).is_some()
    }

    fn digits(&mut self) -> Option<&'a [u8]> {
        let count = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.0.split_off(..count).filter(|digits| !digits.is_empty())
    }

    fn two_digits(&mut self) -> Option<i64> {
        self.digits().filter(|digits| digits.len() == 2).map(value_of)
    }

    fn field(&mut self, separator: u8, max: i64) -> Option<i64> {
        self.eat(separator).then(|| self.two_digits())?.filter(|&value| value <= max)
    }

    fn year(&mut self) -> Option<i64> {
        let sign = if self.eat(b'-') { -1 } else { 1 };
        let digits = self.digits()?;
        let valid = digits.len() == 4 || ((5..=11).contains(&digits.len()) && digits[0] != b'0');
        valid.then(|| sign * value_of(digits))
    }

    fn zone(&mut self) -> Option<i16> {
        if self.eat(b'Z') {
            return Some(0);
        }
        let (separator, sign) = if self.0.starts_with(b"-") { (b'-', -1) } else { (b'+', 1) };
        let minutes = self.field(separator, 14)? * 60 + self.field(b':', 59)?;
        (minutes <= 14 * 60).then_some(sign * minutes as i16)
    }
}

fn value_of(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, datatype: &str) -> Option<Moment> {
        Moment::parse(text, &format!("{}{datatype}", crate::XSD))
    }

    #[test]
    fn instants_match_known_values() {
        for (text, datatype, seconds) in [
            ("2001-09-09T01:46:40Z", "dateTime", 1_000_000_000),
            ("2001-09-09T03:16:40.5+01:30", "dateTimeStamp", 1_000_000_000),
            ("1969-12-31T24:00:00", "dateTime", 0),
            ("1970-01-02-05:00", "date", 104_400),
            ("0000", "gYear", -62_167_219_200),
            ("1970-02", "gYearMonth", 31 * DAY),
            ("24:00:00", "time", 0),
        ] {
            let moment = parse(text, datatype).unwrap();
            assert_eq!(moment.seconds, seconds, "{text}");
            assert_eq!(Moment::from_bytes(&moment.to_bytes()), Some(moment));
        }
    }

    #[test]
    fn ill_typed_forms_have_no_value() {
        for (text, datatype) in [
            ("1900-02-29", "date"),
            ("2000-13-01", "date"),
            ("2000-1-01", "date"),
            ("02000-01-01", "date"),
            ("2000-01-01+14:01", "date"),
            ("2000-01-01", "dateTime"),
            ("2000-01-01T24:00:00.1", "dateTime"),
            ("2000-01-01T00:00:00.", "dateTime"),
            ("2000-01-01T00:00:00", "dateTimeStamp"),
            ("25:00:00", "time"),
        ] {
            assert_eq!(parse(text, datatype), None, "{text}");
        }
    }

    #[test]
    fn fields_come_back_in_every_era() {
        for year in [-13_798_000_000_i64, -401, -400, -1, 0, 1, 1900, 2000, 2024, 99_999_999_999] {
            for (month, day) in [(1, 1), (2, days_in(year, 2) as u8), (3, 1), (12, 31)] {
                let sign = if year < 0 { "-" } else { "" };
                let text = format!("{sign}{:04}-{month:02}-{day:02}T23:59:58-14:00", year.abs());
                let expected = Civil { year, month, day, hour: 23, minute: 59, second: 58 };
                assert_eq!(parse(&text, "dateTime").unwrap().civil(), expected);
            }
        }
    }
}
