//! Where in the dictionary's order the terms lie that compare with a constant.

use std::ops::Range;

use triplet_dictionary::{Kind, Moment, key};

use crate::moment::ZONE_SPAN;
use crate::value::Value;

/// Three consecutive ranges of dictionary keys. No term outside them is less than the constant,
/// equal to it or greater.
#[derive(Debug, Clone)]
pub struct Bounds {
    /// Terms that are all less.
    pub less: Range<Vec<u8>>,
    /// Terms that only a comparison can tell.
    pub near: Range<Vec<u8>>,
    /// Terms that are all greater.
    pub greater: Range<Vec<u8>>,
}

impl Bounds {
    /// The bounds of a parsed value, if it is a string, a number or a date.
    pub fn of(value: Value<'_>) -> Option<Self> {
        let between = |low: &[u8], high: &[u8]| low.to_vec()..key::after_prefix(high);
        let (all, near) = match value {
            Value::String(_) => {
                let mut own = Vec::new();
                value.write_key(&mut own);
                let kind = [Kind::String as u8];
                (between(&kind, &kind), own.clone()..[&own[..], &[0]].concat())
            }
            Value::Moment(moment) => {
                // A time without a zone may be this far from where it is sorted.
                let [low, high] = [-ZONE_SPAN, ZONE_SPAN].map(|by| {
                    key::moment_prefix(Moment { seconds: moment.seconds + by, ..moment })
                });
                (between(&low[..2], &low[..2]), between(&low, &high))
            }
            _ => {
                // A comparison with an `xsd:float` rounds the other side to one.
                let float = value.float().filter(|it| !it.is_nan())?;
                let [least, low, high, most] =
                    [f32::NEG_INFINITY, float.next_down(), float.next_up(), f32::INFINITY]
                        .map(|it| key::number_prefix(it.into()));
                (between(&least, &most), between(&low, &high))
            }
        };
        Some(Self { less: all.start..near.start.clone(), greater: near.end.clone()..all.end, near })
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering::{Greater, Less};

    use super::*;
    use crate::compare::compare;
    use crate::samples::samples;

    #[test]
    fn the_ranges_say_what_a_comparison_does() {
        let samples = samples();
        let mut decided = 0;
        for constant in &samples {
            let value = Value::of_term(constant.as_ref()).parsed();
            let Some(bounds) = Bounds::of(value) else { continue };
            for term in &samples {
                let key = key::of_term(term.as_ref());
                let order = compare(Value::of_term(term.as_ref()).parsed(), value).ok().flatten();
                if !bounds.near.contains(&key) {
                    let less = bounds.less.contains(&key).then_some(Less);
                    let told = less.or(bounds.greater.contains(&key).then_some(Greater));
                    assert_eq!(told, order, "{term} and {constant}");
                    decided += usize::from(told.is_some());
                }
            }
        }
        assert!(decided > 10_000, "{decided}");
    }
}
