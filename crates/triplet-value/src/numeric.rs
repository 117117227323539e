//! Numbers: promotion, arithmetic and canonical spelling.
//!
//! Integers have 128 bits. Decimals have 96 bits of digits, at most 28 of them after the point.
//! A result with more fraction digits is rounded, and one that is too large is an error.

use std::fmt::Write;

use oxrdf::vocab::xsd;
use rust_decimal::Decimal;
use triplet_dictionary::Number;

/// A number of one of the four types that arithmetic knows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Numeric {
    /// `xsd:integer`.
    Integer(i128),
    /// `xsd:decimal`.
    Decimal(Decimal),
    /// `xsd:float`.
    Float(f32),
    /// `xsd:double`.
    Double(f64),
}

/// A binary arithmetic operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
}

const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// The double nearest to `units / 10^scale`.
#[inline]
fn scaled(units: i128, scale: u32) -> f64 {
    match POWERS.get(scale as usize) {
        // Both operands are exact, so the quotient is rounded once.
        Some(power) if units.unsigned_abs() < 1 << 53 => units as i64 as f64 / power,
        _ => format!("{units}e-{scale}").parse().unwrap_or(f64::NAN),
    }
}

/// The double nearest to a stored number, by which the dictionary sorts it.
#[inline]
pub fn nearest(number: Number) -> f64 {
    match number {
        Number::Integer(value) => value as f64,
        Number::Decimal { units, scale } => scaled(units.into(), scale.into()),
        Number::Float(value) => value.into(),
        Number::Double(value) | Number::WideInteger(value) | Number::WideDecimal(value) => value,
    }
}

/// Bits that sort as in a number's key: the two zeros are equal, and NaN is last.
#[inline]
pub fn ordered_bits(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    match value {
        _ if value.is_nan() => u64::MAX,
        _ if value < 0.0 => !bits,
        _ => bits | 1 << 63,
    }
}

/// XPath's rounding: a half goes towards positive infinity.
#[inline]
pub fn round_half_up(value: f64) -> f64 {
    let floor = value.floor();
    if value - floor >= 0.5 { (floor + 1.0).copysign(value) } else { floor }
}

impl Arithmetic {
    /// The result on two doubles.
    #[inline]
    pub fn on_doubles(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
        }
    }

    /// The result, or `None` on overflow or an exact division by zero.
    #[inline]
    pub fn apply(self, a: Numeric, b: Numeric) -> Option<Numeric> {
        use Numeric::{Double, Float, Integer};
        Some(match (self, a, b) {
            (Self::Add, Integer(a), Integer(b)) => Integer(a.checked_add(b)?),
            (Self::Subtract, Integer(a), Integer(b)) => Integer(a.checked_sub(b)?),
            (Self::Multiply, Integer(a), Integer(b)) => Integer(a.checked_mul(b)?),
            (_, Double(_), _) | (_, _, Double(_)) => {
                Double(self.on_doubles(a.double(), b.double()))
            }
            // A double has over twice a float's digits, so rounding twice changes nothing.
            (_, Float(_), _) | (_, _, Float(_)) => {
                Float(self.on_doubles(a.float().into(), b.float().into()) as f32)
            }
            _ => {
                let (a, b) = (a.decimal()?, b.decimal()?);
                Numeric::Decimal(match self {
                    Self::Add => a.checked_add(b),
                    Self::Subtract => a.checked_sub(b),
                    Self::Multiply => a.checked_mul(b),
                    Self::Divide => a.checked_div(b),
                }?)
            }
        })
    }
}

impl Numeric {
    /// A stored number, unless it is wide.
    #[inline]
    pub fn narrow(number: Number) -> Option<Self> {
        Some(match number {
            Number::Integer(value) => Self::Integer(value.into()),
            Number::Decimal { units, scale } => {
                Self::Decimal(Decimal::try_new(units, scale.into()).ok()?)
            }
            Number::Float(value) => Self::Float(value),
            Number::Double(value) => Self::Double(value),
            Number::WideInteger(_) | Number::WideDecimal(_) => return None,
        })
    }

    /// In the form of a stored number, if it fits.
    #[inline]
    pub fn small(self) -> Option<Number> {
        Some(match self {
            Self::Integer(value) => Number::Integer(value.try_into().ok()?),
            Self::Decimal(value) => Number::Decimal {
                units: value.mantissa().try_into().ok()?,
                scale: Some(value.scale() as u8).filter(|&scale| scale <= 18)?,
            },
            Self::Float(value) => Number::Float(value),
            Self::Double(value) => Number::Double(value),
        })
    }

    /// The number that was parsed from `text`, if no digit is lost.
    pub fn exact(number: Number, text: &str) -> Option<Self> {
        match number {
            Number::WideInteger(_) => text.parse().ok().map(Self::Integer),
            Number::WideDecimal(_) => {
                let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
                let fraction = fraction.trim_end_matches('0');
                let units = [whole, fraction].concat().parse().ok()?;
                let scale = fraction.len().try_into().ok()?;
                Decimal::try_from_i128_with_scale(units, scale).ok().map(Self::Decimal)
            }
            _ => Self::narrow(number),
        }
    }

    /// The decimal nearest to a well-formed decimal's text, unless it is too large.
    pub fn rounded(text: &str) -> Option<Self> {
        let unsigned = text.trim_start_matches(['+', '-']).trim_start_matches('0');
        // Sixty characters hold every digit that can be kept, and the one that rounds them.
        let digits = format!("0{}", unsigned.get(..60).unwrap_or(unsigned));
        let magnitude: Decimal = digits.parse().ok()?;
        Some(Self::Decimal(if text.starts_with('-') { -magnitude } else { magnitude }))
    }

    /// The nearest double.
    #[inline]
    pub fn double(self) -> f64 {
        match self {
            Self::Integer(value) => {
                i64::try_from(value).map_or_else(|_| value as f64, |value| value as f64)
            }
            Self::Decimal(value) => scaled(value.mantissa(), value.scale()),
            Self::Float(value) => value.into(),
            Self::Double(value) => value,
        }
    }

    /// The nearest float. Going by way of a double would round twice.
    #[inline]
    pub fn float(self) -> f32 {
        /// The bits of a double that a float lacks, when it lies halfway between two floats.
        const HALFWAY: u64 = 1 << 28;
        let double = self.double();
        match self {
            Self::Integer(value) => value as f32,
            Self::Decimal(value) if double.to_bits() % (2 * HALFWAY) == HALFWAY => {
                value.to_string().parse().unwrap_or(f32::NAN)
            }
            _ => double as f32,
        }
    }

    /// As a decimal. A float or double with a fraction gives the shortest digits that identify it.
    #[inline]
    pub fn decimal(self) -> Option<Decimal> {
        match self {
            Self::Integer(value) => Decimal::try_from_i128_with_scale(value, 0).ok(),
            Self::Decimal(value) => Some(value),
            _ => self.floating_as_decimal(),
        }
    }

    fn floating_as_decimal(self) -> Option<Decimal> {
        let text = match self {
            _ if !self.double().is_finite() => return None,
            _ if self.double().fract() == 0.0 => return Self::Integer(self.truncated()?).decimal(),
            Self::Float(value) => value.to_string(),
            _ => self.double().to_string(),
        };
        Self::rounded(&text)?.decimal()
    }

    /// Its whole part.
    pub fn truncated(self) -> Option<i128> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Decimal(value) => Some(value.mantissa() / 10_i128.pow(value.scale())),
            _ => Some(self.double())
                .filter(|value| (i128::MIN as f64..i128::MAX as f64).contains(value))
                .map(|value| value as i128),
        }
    }

    /// Its effective boolean value.
    #[inline]
    pub fn truth(self) -> bool {
        match self {
            Self::Integer(value) => value != 0,
            Self::Decimal(value) => !value.is_zero(),
            _ => self.double().abs() > 0.0,
        }
    }

    pub(crate) fn negated(self) -> Option<Self> {
        Some(match self {
            Self::Integer(value) => Self::Integer(value.checked_neg()?),
            Self::Decimal(value) => Self::Decimal(-value),
            Self::Float(value) => Self::Float(-value),
            Self::Double(value) => Self::Double(-value),
        })
    }

    pub(crate) fn datatype(self) -> &'static str {
        match self {
            Self::Integer(_) => xsd::INTEGER.as_str(),
            Self::Decimal(_) => xsd::DECIMAL.as_str(),
            Self::Float(_) => xsd::FLOAT.as_str(),
            Self::Double(_) => xsd::DOUBLE.as_str(),
        }
    }

    /// Appends the canonical form of XSD 1.1.
    pub fn write(self, out: &mut String) {
        let start = out.len();
        let _ = match self {
            Self::Integer(value) => return out.push_str(itoa::Buffer::new().format(value)),
            Self::Decimal(value) => {
                let _ = write!(out, "{}", value.normalize());
                return;
            }
            _ if self.double().is_nan() => return out.push_str("NaN"),
            _ if self.double() == f64::INFINITY => return out.push_str("INF"),
            _ if self.double() == f64::NEG_INFINITY => return out.push_str("-INF"),
            Self::Float(value) => write!(out, "{value:E}"),
            Self::Double(value) => write!(out, "{value:E}"),
        };
        if let Some(place) = out[start..].find('E').filter(|_| !out[start..].contains('.')) {
            out.insert_str(start + place, ".0");
        }
    }
}
