//! `COUNT`.

use std::ops::Range;

use super::Input;
use crate::vector::{Data, Vector};

#[derive(Default)]
pub(super) struct Count(Vec<i64>);

impl Count {
    pub(super) fn resize(&mut self, groups: usize) {
        self.0.resize(groups, 0);
    }

    pub(super) fn update(&mut self, input: Input<'_>) {
        let counts = &mut self.0[..];
        if input.values.is_constant() {
            let each = i64::from(input.values.get(0).is_some());
            match input.groups {
                [] => counts[0] += each * input.len as i64,
                groups => groups.iter().for_each(|&group| counts[group as usize] += each),
            }
        } else if let Data::Ids(ids) = &input.values.data {
            match input.groups {
                [] => counts[0] += ids.iter().filter(|id| !id.is_none()).count() as i64,
                groups => groups
                    .iter()
                    .zip(ids)
                    .for_each(|(&group, id)| counts[group as usize] += i64::from(!id.is_none())),
            }
        } else {
            (0..input.len).for_each(|row| {
                counts[input.group(row)] += i64::from(input.values.get(row).is_some())
            });
        }
    }

    pub(super) fn merge(&mut self, other: &Self, pairs: impl Iterator<Item = (usize, usize)>) {
        pairs.for_each(|(from, to)| self.0[to] += other.0[from]);
    }

    pub(super) fn results(&self, groups: Range<usize>) -> Vector {
        Data::Integers(self.0[groups].to_vec()).into()
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<i64>()
    }
}
