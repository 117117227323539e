//! Exact numbers of any size, as fractions.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::is_digits;

/// The store's decimals have this many bits, and at most this many places.
const BITS: u64 = 96;
const PLACES: u32 = 28;

/// A fraction, whose denominator is positive. It need not be in lowest terms.
#[derive(Debug, Clone)]
pub(crate) struct Exact(BigInt, BigInt);

fn ten_to(power: u32) -> BigInt {
    BigInt::from(10).pow(power)
}

impl Exact {
    pub(crate) fn of(integer: impl Into<BigInt>) -> Self {
        Self(integer.into(), 1.into())
    }

    /// The lexical form of `xsd:decimal`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = Some([whole, fraction].concat()).filter(|digits| is_digits(digits))?;
        let magnitude = Self(digits.parse().ok()?, ten_to(fraction.len() as u32));
        Some(if text.starts_with('-') { magnitude.negated() } else { magnitude })
    }

    /// The value of a double, if it is finite.
    pub(crate) fn of_double(value: f64) -> Option<Self> {
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
        let signed = BigInt::from(mantissa) * sign;
        let power = BigInt::from(1) << exponent.unsigned_abs();
        let exact = if exponent < 0 { Self(signed, power) } else { Self::of(signed * power) };
        value.is_finite().then_some(exact)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn negated(&self) -> Self {
        Self(-&self.0, self.1.clone())
    }

    pub(crate) fn abs(&self) -> Self {
        Self(self.0.abs(), self.1.clone())
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self(&self.0 * &other.1 + &other.0 * &self.1, &self.1 * &other.1)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0, &self.1 * &other.1)
    }

    pub(crate) fn over(&self, other: &Self) -> Option<Self> {
        (!other.is_zero())
            .then(|| Self(&self.0 * &other.1 * other.0.signum(), &self.1 * other.0.abs()))
    }

    pub(crate) fn truncated(&self) -> BigInt {
        &self.0 / &self.1
    }

    pub(crate) fn floor(&self) -> BigInt {
        self.truncated() - i32::from((&self.0 % &self.1).is_negative())
    }

    /// The nearest integer. A half goes up.
    pub(crate) fn rounded(&self) -> BigInt {
        self.plus(&Self(1.into(), 2.into())).floor()
    }

    /// The nearest of the store's decimals below and above a tie, which are otherwise one.
    /// `None` is an overflow.
    pub(crate) fn nearest_decimals(&self) -> Option<[Self; 2]> {
        (0..=PLACES).rev().find_map(|places| {
            let scaled = self.times(&Self::of(ten_to(places)));
            let units = [-scaled.negated().rounded(), scaled.rounded()];
            let fits = units.iter().all(|units| units.bits() <= BITS);
            fits.then(|| units.map(|units| Self(units, ten_to(places))))
        })
    }

    /// Whether it is one of the store's decimals.
    pub(crate) fn is_decimal(&self) -> bool {
        self.nearest_decimals().is_some_and(|[nearest, _]| nearest == *self)
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.0 * &other.1).cmp(&(&other.0 * &self.1))
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Exact {}

/// The canonical form, by long division. The fraction must have one that ends.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0.is_negative() { "-" } else { "" };
        let mut rest = self.0.abs() % &self.1;
        let point = if rest.is_zero() { "" } else { "." };
        write!(f, "{sign}{}{point}", self.abs().truncated())?;
        while !rest.is_zero() {
            rest *= 10;
            write!(f, "{}", &rest / &self.1)?;
            rest %= &self.1;
        }
        Ok(())
    }
}
