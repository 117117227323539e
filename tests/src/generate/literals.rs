//! Literals at the edges of each type, and close to one another.

use fastrand::Rng;

use super::pick;

/// Types whose values can be compared or combined.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Family {
    Number,
    Moment,
    Duration,
    Text,
}

/// Where floats, doubles, machine words and the store's decimals run out of digits.
const MAGNITUDES: [i128; 14] = [
    0,
    1,
    127,
    1_000_000,
    1 << 24,
    (1 << 24) + 2,
    1 << 31,
    1_700_000_000_000,
    1 << 53,
    // A float's half-way point, which is missed by rounding to a double first.
    (1 << 60) + (1 << 36),
    1 << 63,
    1 << 64,
    1 << 96,
    i128::MAX - 2,
];
const FRACTIONS: [&str; 8] =
    ["0", "0", "5", "25", "1", "000001", "0000000000000000001", "99999999999999999999"];
const INTEGER_TYPES: &str = "long int short byte unsignedLong unsignedByte nonNegativeInteger \
    positiveInteger negativeInteger";
const FLOATING: &str = "NaN INF -INF +INF -0 0 -0.0E0 0.1 1.1 1e-6 9.9e-7 999999.9 1e6 2.5 -2.5 -0.5 \
    1e-45 5e-324 3.4028235e38 3.5e38 1.7976931348623157e308 1e400 0.49999999999999994 inf 1e";
const DECIMALS: &str = "0.1 1.1 -0.0 .5 -2.5 2. 0.10000000149011612 0.100000001490116119384765625 \
    0.1000000000000000055511151231 0.00000000000000000000000000001 7.9228162514264337593543950335 \
    1.00000005960464477539062500001 340282356779733661637539395458142568448 1e0";
const DATES: &str = "2024-02-28 2024-02-29 2024-03-01 2024-01-31 2023-12-31 2024-01-01 1970-01-01 \
    1969-12-31 1900-02-28 2000-02-29 0001-01-01 0000-12-31 0000-02-29 -0001-12-31 9999-12-31 \
    10000-01-01 99999999999-12-30 -99999999999-01-01 2023-02-29";
const TIMES: &str = "00:00:00 00:00:00 24:00:00 00:00:00.000 00:00:00.000000001 10:00:00 12:00:00 \
    13:00:00 14:00:00 14:00:00.5 23:59:59 23:59:59.999999999 24:00:01";
const ZONES: [&str; 10] =
    ["", "", "Z", "Z", "+00:00", "+01:00", "-05:30", "+14:00", "-14:00", "-10:00"];
const YEAR_MONTH: &str = "P0M -P0Y P1M -P1M P2M P3M P9M P10M P11M P12M P1Y P1Y1M -P1Y P100Y";
const DAY_TIME: &str = "PT0S -P0D PT0.000000001S PT0.5S PT9S PT10S PT60S PT1M PT90M PT2H PT10H \
    -PT2H -PT10H PT24H P1D PT86400S P1DT0.5S -P1D P27D P28D P30D P31D P32D P364D P365D P367D P100000D";
const MIXED: &str = "P1M1D P1MT1S -P1M1D P1Y2M3DT4H5M6.7S P0Y0M1D P P1S";
/// As a query writes them. The oracle's matcher knows the category of each.
const CHARACTERS: &str =
    r"a a a b b A B k i I é É ß σ ς Σ ж ı ſ ǅ 字 1 1 ٣ ² _ - . + $ € → 😀 \n \n \r \t \u0301";

pub(super) fn word<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(Vec::from_iter(words.split_whitespace())).unwrap()
}

/// A source of literals that stay around a few places, so that they are often equal or nearly so.
#[derive(Debug)]
pub(super) struct Edges {
    pub(super) families: Vec<Family>,
    magnitudes: [i128; 2],
    dates: [&'static str; 3],
    moment_type: &'static str,
    duration_type: &'static str,
}

impl Edges {
    pub(super) fn new(rng: &mut Rng) -> Self {
        use Family::{Duration, Moment, Number, Text};
        let families = match rng.u8(..12) {
            0..=3 => vec![Number],
            4 | 5 => vec![Moment],
            6 => vec![Duration],
            7 => vec![Moment, Duration],
            8 => vec![Duration, Number],
            9 | 10 => vec![Text],
            _ => vec![Number, Moment, Duration, Text],
        };
        Self {
            families,
            magnitudes: [(); 2].map(|()| rng.choice(MAGNITUDES).unwrap()),
            dates: [(); 3].map(|()| word(rng, DATES)),
            moment_type: word(rng, "dateTime dateTime date time"),
            duration_type: word(rng, "dayTimeDuration dayTimeDuration yearMonthDuration"),
        }
    }

    pub(super) fn family(&self, rng: &mut Rng) -> Family {
        self.families[rng.usize(..self.families.len())]
    }

    pub(super) fn any(&self, rng: &mut Rng) -> String {
        let family = self.family(rng);
        self.literal(rng, family)
    }

    /// A few are ill-typed, and a few are strings that a cast can read.
    pub(super) fn literal(&self, rng: &mut Rng, family: Family) -> String {
        let (text, name) = match family {
            Family::Number => self.number(rng),
            Family::Moment => self.moment(rng),
            Family::Duration => self.duration(rng),
            Family::Text => {
                let text = String::from_iter((0..rng.u8(..5)).map(|_| word(rng, CHARACTERS)));
                return format!("'{text}'{}", pick(rng, &["", "", "", "", "@en", "@en-gb"]));
            }
        };
        match rng.u8(..40) {
            0 => format!("'{text}'"),
            1 => format!(r"'\t{text}\n'"),
            _ => format!("'{text}'^^xsd:{name}"),
        }
    }

    fn number(&self, rng: &mut Rng) -> (String, &'static str) {
        let sign = pick(rng, &["", "", "", "", "", "", "-", "-", "+", "0"]);
        let near = (self.magnitudes[rng.usize(..3) / 2] + rng.i128(-1..=2)).abs();
        let whole = format!("{sign}{near}");
        match rng.u8(..16) {
            0..=3 => (whole, "integer"),
            4 => (whole, word(rng, INTEGER_TYPES)),
            5..=7 => (format!("{whole}.{}", pick(rng, &FRACTIONS)), "decimal"),
            8 => (word(rng, DECIMALS).to_owned(), "decimal"),
            9..=12 => (whole, word(rng, "float double")),
            13 => (format!("{whole}{}", word(rng, "0 00000000000000000000000")), "integer"),
            _ => (word(rng, FLOATING).to_owned(), word(rng, "float double")),
        }
    }

    fn moment(&self, rng: &mut Rng) -> (String, &'static str) {
        let name = match rng.u8(..4) {
            0 => word(rng, "dateTime dateTimeStamp date time gYear gYearMonth"),
            _ => self.moment_type,
        };
        let date = pick(rng, &self.dates);
        let local = match name {
            "date" => date.to_owned(),
            "gYearMonth" => date[..date.len() - 3].to_owned(),
            "gYear" => date[..date.len() - 6].to_owned(),
            "time" => word(rng, TIMES).to_owned(),
            _ => format!("{date}T{}", word(rng, TIMES)),
        };
        (local + pick(rng, &ZONES), name)
    }

    fn duration(&self, rng: &mut Rng) -> (String, &'static str) {
        let name = match rng.u8(..5) {
            0 => word(rng, "duration duration dayTimeDuration yearMonthDuration"),
            _ => self.duration_type,
        };
        let texts = match name {
            "dayTimeDuration" => DAY_TIME,
            "yearMonthDuration" => YEAR_MONTH,
            _ => pick(rng, &[DAY_TIME, YEAR_MONTH, MIXED]),
        };
        (word(rng, texts).to_owned(), name)
    }
}
