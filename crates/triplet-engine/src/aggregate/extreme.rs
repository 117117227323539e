//! `MIN` and `MAX`, and `SAMPLE`, for which no term is better than the first.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_files::wide;
use triplet_value::Value;

use super::Input;
use crate::Result;
use crate::batch::is_transient;
use crate::context::Context;
use crate::sort::Collator;
use crate::vector::{Data, Vector};

/// In place of an id: the group's best term is a computed one.
const COMPUTED: Id = Id::MAX;

pub(super) struct Extreme {
    /// How a term must compare with the best so far to replace it.
    better: Option<Ordering>,
    best: Vec<Id>,
    /// Whether the best terms so far compare as their ids do.
    is_in_id_order: bool,
    /// By group, as far as any has had a computed term.
    computed: Vec<Owned>,
    text_bytes: usize,
    collator: Collator,
}

#[derive(Clone)]
enum Owned {
    Plain(Value<'static>),
    Text(Box<Vector>),
}

impl Owned {
    fn bytes(&self) -> usize {
        if let Self::Text(text) = self { size_of::<Vector>() + text.bytes() } else { 0 }
    }
}

#[inline]
fn best<'a>(ids: &[Id], computed: &'a [Owned], group: usize) -> Option<Value<'a>> {
    match ids[group] {
        Id::NONE => None,
        COMPUTED => match &computed[group] {
            Owned::Plain(value) => Some(*value),
            Owned::Text(text) => text.get(0),
        },
        id => Some(Value::Id(id)),
    }
}

impl Extreme {
    pub(super) fn new(better: Option<Ordering>, context: &Arc<Context>) -> Self {
        Self {
            better,
            best: Vec::new(),
            is_in_id_order: better.is_some(),
            computed: Vec::new(),
            text_bytes: 0,
            collator: Collator::new(context),
        }
    }

    pub(super) fn resize(&mut self, groups: usize) {
        self.best.resize(groups, Id::NONE);
    }

    /// Offers a value that is not a transient id.
    #[inline]
    fn offer(&mut self, group: usize, value: Value<'_>) -> Result<()> {
        if let Some(best) = best(&self.best, &self.computed, group)
            && (self.better.is_none()
                || Some(self.collator.compare(value, best, false)?) != self.better)
        {
            return Ok(());
        }
        self.is_in_id_order &= matches!(value, Value::Id(id) if id < self.collator.ordered_end());
        if let Value::Id(id) = value {
            self.best[group] = id;
            return Ok(());
        }
        let owned = value
            .detached()
            .map_or_else(|| Owned::Text(Box::new(Vector::from_iter([Some(value)]))), Owned::Plain);
        self.computed
            .resize(self.computed.len().max(group + 1), Owned::Plain(Value::Boolean(false)));
        self.text_bytes += owned.bytes();
        self.text_bytes -= std::mem::replace(&mut self.computed[group], owned).bytes();
        self.best[group] = COMPUTED;
        Ok(())
    }

    #[inline(always)]
    fn update_by_id(&mut self, ids: &[Id], groups: &[u32], better: impl Fn(Id, Id) -> Id) {
        let best = &mut self.best[..];
        match groups {
            [] => {
                best[0] = wide(
                    #[inline(always)]
                    || ids.iter().fold(best[0], |best, &id| better(best, id)),
                )
            }
            _ => groups
                .iter()
                .zip(ids)
                .for_each(|(&group, &id)| best[group as usize] = better(best[group as usize], id)),
        }
    }

    pub(super) fn update(&mut self, input: Input<'_>) -> Result<()> {
        if let (Data::Ids(ids), false) = (&input.values.data, input.values.is_constant())
            && self.is_in_id_order
            && wide(
                #[inline(always)]
                || ids.iter().fold(Id::NONE, |most, &id| most.max(id)),
            ) < self.collator.ordered_end()
        {
            match self.better {
                Some(Ordering::Greater) => self.update_by_id(ids, input.groups, Id::max),
                // Wrapping, so that an unbound variable comes last.
                _ => self.update_by_id(ids, input.groups, |a, b| {
                    Id(a.0.wrapping_sub(1).min(b.0.wrapping_sub(1)).wrapping_add(1))
                }),
            }
            return Ok(());
        }
        for row in 0..input.len {
            let group = input.group(row);
            let value = match input.values.get(row) {
                Some(Value::Id(id)) if is_transient(id) => input.computed.get(id),
                other => other,
            };
            value.map_or(Ok(()), |value| self.offer(group, value))?;
        }
        Ok(())
    }

    pub(super) fn merge(
        &mut self,
        other: &Self,
        mut pairs: impl Iterator<Item = (usize, usize)>,
    ) -> Result<()> {
        pairs.try_for_each(|(from, to)| {
            best(&other.best, &other.computed, from).map_or(Ok(()), |it| self.offer(to, it))
        })
    }

    pub(super) fn results(&self, groups: Range<usize>) -> Vector {
        if self.computed.is_empty() {
            return Data::Ids(self.best[groups].to_vec()).into();
        }
        groups.map(|group| best(&self.best, &self.computed, group)).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        self.best.capacity() * size_of::<Id>()
            + self.computed.capacity() * size_of::<Owned>()
            + self.text_bytes
    }

    pub(super) fn text_bytes(&self, group: usize) -> usize {
        self.computed.get(group).map_or(0, Owned::bytes)
    }
}
