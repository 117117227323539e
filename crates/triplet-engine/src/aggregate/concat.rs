//! `GROUP_CONCAT`.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::{Accumulator, extend, group_of, results, same_kind};
use crate::context::Context;
use crate::expression::{Evaluator, Interner};
use crate::value::Value;
use crate::{Batch, Result};

pub(super) struct Concat {
    context: Arc<Context>,
    argument: Evaluator,
    groups: Groups,
}

struct Groups {
    separator: String,
    states: Vec<State>,
    text_bytes: usize,
}

#[derive(Clone, Default)]
enum State {
    #[default]
    Empty,
    Text(String),
    Error,
}

impl Groups {
    fn add(&mut self, group: usize, text: Option<&str>) {
        match (&mut self.states[group], text) {
            (State::Error, _) => {}
            (state, None) => *state = State::Error,
            (state @ State::Empty, Some(text)) => {
                self.text_bytes += text.len();
                *state = State::Text(text.to_owned());
            }
            (State::Text(joined), Some(text)) => {
                let before = joined.capacity();
                joined.extend([&self.separator, text]);
                self.text_bytes += joined.capacity() - before;
            }
        }
    }
}

impl Concat {
    pub(super) fn new(argument: Evaluator, separator: &str, context: &Arc<Context>) -> Self {
        let groups = Groups { separator: separator.to_owned(), states: Vec::new(), text_bytes: 0 };
        Self { context: Arc::clone(context), argument, groups }
    }
}

impl Accumulator for Concat {
    fn update(&mut self, batch: &Batch, groups: &[u32], group_count: usize) -> Result<()> {
        extend(&mut self.groups.states, group_count);
        // The caller counts `bytes` between batches, but one batch can add any amount.
        let mut growth = self.context.memory.reserve("the result of GROUP_CONCAT");
        let before = self.groups.text_bytes;
        let unchecked = self.context.memory.budget() / 4;
        self.argument.texts(batch, |row, text| {
            self.groups.add(group_of(groups, row), text);
            match self.groups.text_bytes - before {
                grown if grown > unchecked => growth.require(grown),
                _ => Ok(()),
            }
        })
    }

    fn merge(
        &mut self,
        other: Box<dyn Accumulator>,
        mapping: &[u32],
        group_count: usize,
    ) -> Result<()> {
        extend(&mut self.groups.states, group_count);
        for (state, &group) in same_kind::<Self>(other).groups.states.into_iter().zip(mapping) {
            match state {
                State::Empty => {}
                State::Text(text) => self.groups.add(group as usize, Some(&text)),
                State::Error => self.groups.add(group as usize, None),
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>, group_count: usize, canonical: bool) -> Result<Vec<Id>> {
        let (context, mut interner) = (&self.context, Interner::default());
        results(self.groups.states, group_count, context, |state| match state {
            State::Empty => interner.id(context, Value::String(""), canonical),
            State::Text(text) => interner.id(context, Value::String(&text), canonical),
            State::Error => Ok(Id::NONE),
        })
    }

    fn bytes(&self) -> usize {
        self.groups.states.capacity() * size_of::<State>() + self.groups.text_bytes
    }
}
