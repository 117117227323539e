//! Numeric literals: which are well typed, how they sort, and their stored values.

/// A numeric datatype's IRI and, for the integer types, the bounds of its values.
pub(crate) struct NumberType {
    pub(crate) name: &'static str,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Integer(Option<i128>, Option<i128>),
    Decimal,
    Float,
    Double,
}

const fn integer(name: &'static str, min: Option<i128>, max: Option<i128>) -> NumberType {
    NumberType { name, form: Form::Integer(min, max) }
}

const fn signed(name: &'static str, bits: u32) -> NumberType {
    integer(name, Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1))
}

const fn unsigned(name: &'static str, bits: u32) -> NumberType {
    integer(name, Some(0), Some((1 << bits) - 1))
}

/// A type's place here is part of the format.
pub(crate) const NUMBER_TYPES: [NumberType; 16] = [
    integer("http://www.w3.org/2001/XMLSchema#integer", None, None),
    NumberType { name: "http://www.w3.org/2001/XMLSchema#decimal", form: Form::Decimal },
    NumberType { name: "http://www.w3.org/2001/XMLSchema#float", form: Form::Float },
    NumberType { name: "http://www.w3.org/2001/XMLSchema#double", form: Form::Double },
    signed("http://www.w3.org/2001/XMLSchema#long", 64),
    signed("http://www.w3.org/2001/XMLSchema#int", 32),
    signed("http://www.w3.org/2001/XMLSchema#short", 16),
    signed("http://www.w3.org/2001/XMLSchema#byte", 8),
    unsigned("http://www.w3.org/2001/XMLSchema#unsignedLong", 64),
    unsigned("http://www.w3.org/2001/XMLSchema#unsignedInt", 32),
    unsigned("http://www.w3.org/2001/XMLSchema#unsignedShort", 16),
    unsigned("http://www.w3.org/2001/XMLSchema#unsignedByte", 8),
    integer("http://www.w3.org/2001/XMLSchema#nonNegativeInteger", Some(0), None),
    integer("http://www.w3.org/2001/XMLSchema#positiveInteger", Some(1), None),
    integer("http://www.w3.org/2001/XMLSchema#nonPositiveInteger", None, Some(0)),
    integer("http://www.w3.org/2001/XMLSchema#negativeInteger", None, Some(-1)),
];

/// The value of a well-typed numeric literal, in the form that the side array holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    /// `xsd:integer`, or a type derived from it.
    Integer(i64),
    /// `xsd:decimal`, worth `units / 10^scale`, with the least scale that can say it.
    Decimal {
        /// The digits.
        units: i64,
        /// How many of them follow the point: at most 18.
        scale: u8,
    },
    /// `xsd:float`.
    Float(f32),
    /// `xsd:double`.
    Double(f64),
    /// An integer beyond 64 bits, as the nearest double. Its text has the exact value.
    WideInteger(f64),
    /// A decimal with too many digits, as the nearest double. Its text has the exact value.
    WideDecimal(f64),
}

/// The digits of an integer or decimal without the zeros that say nothing.
struct Digits<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Digits<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
        (digits.peek().is_some() && digits.all(|byte| byte.is_ascii_digit())).then(|| Self {
            negative: text.starts_with('-'),
            whole: whole.trim_start_matches('0'),
            fraction: fraction.trim_end_matches('0'),
        })
    }

    fn all(&self) -> impl Iterator<Item = u8> {
        self.whole.bytes().chain(self.fraction.bytes())
    }

    /// The digits as an integer, which saturates.
    fn units(&self) -> i128 {
        let append =
            |sum: i128, digit: u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        let magnitude = self.all().fold(0, append);
        if self.negative { -magnitude } else { magnitude }
    }
}

impl Number {
    pub(crate) const BYTES: usize = 9;

    /// The value of a literal, or `None` if it is not a well-typed number.
    pub fn parse(text: &str, datatype: &str) -> Option<Self> {
        Self::parse_as(text, NUMBER_TYPES.iter().find(|known| known.name == datatype)?)
    }

    /// Whether `datatype` is one of XSD's numeric types.
    pub fn is_datatype(datatype: &str) -> bool {
        NUMBER_TYPES.iter().any(|known| known.name == datatype)
    }

    pub(crate) fn parse_as(text: &str, datatype: &NumberType) -> Option<Self> {
        match datatype.form {
            Form::Integer(min, max) => {
                let units = Digits::parse(text).filter(|_| !text.contains('.'))?.units();
                if min.is_some_and(|min| units < min) || max.is_some_and(|max| units > max) {
                    return None;
                }
                Some(match units.try_into() {
                    Ok(value) => Self::Integer(value),
                    Err(_) => Self::WideInteger(text.parse().ok()?),
                })
            }
            Form::Decimal => {
                let digits = Digits::parse(text)?;
                Some(match (digits.units().try_into(), digits.fraction.len()) {
                    (Ok(units), scale @ ..=18) => Self::Decimal { units, scale: scale as u8 },
                    _ => Self::WideDecimal(text.parse().ok()?),
                })
            }
            Form::Float => floating(text)?.parse().ok().map(Self::Float),
            Form::Double => floating(text)?.parse().ok().map(Self::Double),
        }
    }

    /// Appends bytes that sort as the value does; `text` is the literal that it was parsed from.
    ///
    /// They are the nearest double, then for an integer or decimal the exact digits, which tell
    /// apart values that round to the same double.
    pub(crate) fn push_order(self, text: &str, out: &mut Vec<u8>) {
        let (nearest, digits) = match self {
            Self::Float(value) => (value.into(), None),
            Self::Double(value) => (value, None),
            Self::Integer(value) => (value as f64, Digits::parse(text)),
            _ => (text.parse().unwrap_or_default(), Digits::parse(text)),
        };
        out.extend(ordered_bits(nearest));
        let Some(digits) = digits else { return out.push(0) };
        if digits.all().next().is_none() {
            return out.push(2);
        }
        out.push(if digits.negative { 1 } else { 3 });
        let start = out.len();
        let whole = digits.whole.len();
        match u8::try_from(whole) {
            Ok(length @ ..=254) => out.push(length),
            _ => out.extend([255].into_iter().chain((whole as u64).to_be_bytes())),
        }
        out.extend(digits.all().chain([0]));
        if digits.negative {
            out[start..].iter_mut().for_each(|byte| *byte = !*byte);
        }
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::BYTES] {
        let (tag, bits) = match self {
            Self::Decimal { units, scale } => (scale, units as u64),
            Self::Integer(value) => (32, value as u64),
            Self::Float(value) => (33, value.to_bits().into()),
            Self::Double(value) => (34, value.to_bits()),
            Self::WideInteger(value) => (35, value.to_bits()),
            Self::WideDecimal(value) => (36, value.to_bits()),
        };
        let mut bytes = [tag; Self::BYTES];
        bytes[1..].copy_from_slice(&bits.to_le_bytes());
        bytes
    }

    /// Whether the bytes are an [`Integer`](Self::Integer)'s, and if so its value, without a branch.
    #[inline(always)]
    pub(crate) fn integer_of_bytes(&[tag, ref bits @ ..]: &[u8; Self::BYTES]) -> (bool, i64) {
        (tag == 32, i64::from_le_bytes(*bits))
    }

    #[inline]
    pub(crate) fn from_bytes(&[tag, ref bits @ ..]: &[u8; Self::BYTES]) -> Option<Self> {
        let bits = u64::from_le_bytes(*bits);
        Some(match tag {
            ..=18 => Self::Decimal { units: bits as i64, scale: tag },
            32 => Self::Integer(bits as i64),
            33 => Self::Float(f32::from_bits(bits as u32)),
            34 => Self::Double(f64::from_bits(bits)),
            35 => Self::WideInteger(f64::from_bits(bits)),
            36 => Self::WideDecimal(f64::from_bits(bits)),
            _ => return None,
        })
    }
}

/// `text`, if XSD allows it for a float or double. Rust's parser alone would take `inf` and `nan`.
fn floating(text: &str) -> Option<&str> {
    let plain = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    (plain || matches!(text, "INF" | "+INF" | "-INF" | "NaN")).then_some(text)
}

/// Bytes that sort as doubles do, with the two zeros equal and NaN last.
pub(crate) fn ordered_bits(value: f64) -> [u8; 8] {
    let bits = (value + 0.0).to_bits();
    let ordered = match value {
        _ if value.is_nan() => u64::MAX,
        _ if value < 0.0 => !bits,
        _ => bits | 1 << 63,
    };
    ordered.to_be_bytes()
}

#[cfg(test)]
mod tests {
    use super::{Number::*, *};

    #[test]
    fn lexical_forms_follow_xsd() {
        for (text, datatype, expected) in [
            ("+007", "integer", Some(Integer(7))),
            ("-9223372036854775808", "long", Some(Integer(i64::MIN))),
            ("9223372036854775808", "integer", Some(WideInteger(2f64.powi(63)))),
            ("9223372036854775808", "long", None),
            ("1.0", "integer", None),
            (" 1", "integer", None),
            ("", "integer", None),
            ("128", "byte", None),
            ("-0", "nonNegativeInteger", Some(Integer(0))),
            ("0", "positiveInteger", None),
            ("-.50", "decimal", Some(Decimal { units: -5, scale: 1 })),
            ("100.", "decimal", Some(Decimal { units: 100, scale: 0 })),
            (".", "decimal", None),
            ("1e3", "decimal", None),
            ("1.E3", "double", Some(Double(1000.0))),
            ("-INF", "float", Some(Float(f32::NEG_INFINITY))),
            ("inf", "double", None),
        ] {
            let datatype = format!("{}{datatype}", crate::XSD);
            let found = Number::parse(text, &datatype);
            assert_eq!(found, expected, "{text} {datatype}");
            assert_eq!(found.and_then(|number| Number::from_bytes(&number.to_bytes())), found);
        }
    }
}
