//! The numeric types.

use std::cmp::Ordering;
use std::fmt;

use super::decimal::Exact;
use super::is_digits;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Number {
    Integer(Exact),
    Decimal(Exact),
    Float(f32),
    Double(f64),
}

/// The least and greatest value of an integer type, where it has them.
fn integer_bounds(name: &str) -> Option<[Option<i128>; 2]> {
    let signed = |bits: u32| [Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1)];
    let unsigned = |bits: u32| [Some(0), Some((1 << bits) - 1)];
    Some(match name {
        "integer" => [None, None],
        "nonPositiveInteger" => [None, Some(0)],
        "negativeInteger" => [None, Some(-1)],
        "nonNegativeInteger" => [Some(0), None],
        "positiveInteger" => [Some(1), None],
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        _ => return None,
    })
}

impl Number {
    pub(crate) fn is_type(name: &str) -> bool {
        matches!(name, "decimal" | "float" | "double") || integer_bounds(name).is_some()
    }

    pub(crate) fn integer(value: i128) -> Self {
        Self::Integer(Exact::of(value))
    }

    pub(crate) fn parse(text: &str, name: &str) -> Option<Self> {
        let is_floating = || {
            let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            matches!(text, "INF" | "+INF" | "-INF" | "NaN")
                || Exact::parse(mantissa).is_some() && is_digits(exponent)
        };
        match name {
            "decimal" => Exact::parse(text).map(Self::Decimal),
            "float" => text.parse().ok().filter(|_| is_floating()).map(Self::Float),
            "double" => text.parse().ok().filter(|_| is_floating()).map(Self::Double),
            _ => {
                let [least, most] = integer_bounds(name)?.map(|bound| bound.map(Exact::of));
                let value = Exact::parse(text).filter(|_| !text.contains('.'))?;
                let fits = least.is_none_or(|it| it <= value) && most.is_none_or(|it| value <= it);
                fits.then_some(Self::Integer(value))
            }
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Integer(_) => "integer",
            Self::Decimal(_) => "decimal",
            Self::Float(_) => "float",
            Self::Double(_) => "double",
        }
    }

    /// Rounded once, by the standard library's parser.
    pub(crate) fn double(&self) -> f64 {
        match self {
            Self::Integer(value) | Self::Decimal(value) => value.to_string().parse().unwrap(),
            Self::Float(value) => (*value).into(),
            Self::Double(value) => *value,
        }
    }

    pub(crate) fn float(&self) -> f32 {
        match self {
            Self::Integer(value) | Self::Decimal(value) => value.to_string().parse().unwrap(),
            _ => self.double() as f32,
        }
    }

    /// Its value, if that is finite.
    pub(crate) fn exact(&self) -> Option<Exact> {
        match self {
            Self::Integer(value) | Self::Decimal(value) => Some(value.clone()),
            _ => Exact::of_double(self.double()),
        }
    }

    pub(crate) fn is_floating(&self) -> bool {
        matches!(self, Self::Float(_) | Self::Double(_))
    }

    pub(crate) fn is_nan(&self) -> bool {
        self.is_floating() && self.double().is_nan()
    }

    pub(crate) fn truth(&self) -> bool {
        !self.is_nan() && self.exact().is_none_or(|value| !value.is_zero())
    }

    /// XPath's comparison, which promotes one of them to the other's type.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.double().partial_cmp(&other.double())
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => self.float().partial_cmp(&other.float()),
            _ => self.exact().partial_cmp(&other.exact()),
        }
    }

    /// Whether it is a decimal with the very value of a float or double that is written shorter.
    /// That equals both decimals, and can tie with only one of them.
    pub(crate) fn is_long_form_of(&self, other: &Self) -> bool {
        matches!(self, Self::Decimal(_))
            && other.is_floating()
            && self.total_order(other).is_eq()
            && other.double().fract() != 0.0
            && self.to_string() != other.double().to_string()
    }

    /// The order of their very values, with NaN last. Unlike `compare`, it is transitive.
    pub(crate) fn total_order(&self, other: &Self) -> Ordering {
        let key = |number: &Self| match number.exact() {
            Some(value) => (1, Some(value)),
            None if number.is_nan() => (3, None),
            None => (if number.double() < 0.0 { 0 } else { 2 }, None),
        };
        key(self).cmp(&key(other))
    }
}

/// The canonical form of XSD 1.1.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shortest = match self {
            Self::Integer(value) | Self::Decimal(value) => return value.fmt(f),
            Self::Float(value) => format!("{value:E}"),
            Self::Double(value) => format!("{value:E}"),
        };
        match shortest.split_once('E') {
            Some((digit, power)) if !digit.contains('.') => write!(f, "{digit}.0E{power}"),
            _ => f.write_str(&shortest.replace("inf", "INF")),
        }
    }
}
