//! `GROUP_CONCAT`.

use std::ops::Range;
use std::sync::Arc;

use triplet_value::Value;

use super::Input;
use crate::context::Context;
use crate::vector::Vector;
use crate::{EngineError, Result};

/// With more text in its results, a vector could not point into it.
const MOST_TEXT: usize = i32::MAX as usize;
const WHAT: &str = "the result of GROUP_CONCAT";

pub(super) struct Concat {
    separator: String,
    states: Vec<State>,
    text_bytes: usize,
    context: Arc<Context>,
}

#[derive(Clone)]
enum State {
    Empty,
    Text(String),
    Error,
}

impl Concat {
    pub(super) fn new(separator: &str, context: &Arc<Context>) -> Self {
        Self {
            separator: separator.to_owned(),
            states: Vec::new(),
            text_bytes: 0,
            context: Arc::clone(context),
        }
    }

    pub(super) fn resize(&mut self, groups: usize) {
        self.states.resize(groups, State::Empty);
    }

    fn add(&mut self, group: usize, text: Option<&str>) -> Result<()> {
        match (&mut self.states[group], text) {
            (State::Error, _) => {}
            (state, None) => *state = State::Error,
            (state @ State::Empty, Some(text)) => {
                self.text_bytes += text.len();
                *state = State::Text(text.to_owned());
            }
            (State::Text(joined), Some(text)) => {
                if joined.len() + self.separator.len() + text.len() > MOST_TEXT {
                    return Err(EngineError::Memory { what: WHAT, budget: MOST_TEXT });
                }
                let before = joined.capacity();
                joined.extend([&self.separator, text]);
                self.text_bytes += joined.capacity() - before;
            }
        }
        Ok(())
    }

    pub(super) fn update(&mut self, input: Input<'_>) -> Result<()> {
        // The caller counts `bytes` between batches, but one batch can add any amount.
        let mut growth = self.context.memory.reserve(WHAT);
        let before = self.text_bytes;
        let unchecked = self.context.memory.budget() / 4;
        for row in 0..input.len {
            self.add(
                input.group(row),
                input.values.get(row).and_then(|value| value.lexical().ok()),
            )?;
            if self.text_bytes - before > unchecked {
                growth.require(self.text_bytes - before)?;
            }
        }
        Ok(())
    }

    pub(super) fn merge(
        &mut self,
        other: &Self,
        mut pairs: impl Iterator<Item = (usize, usize)>,
    ) -> Result<()> {
        pairs.try_for_each(|(from, to)| match &other.states[from] {
            State::Empty => Ok(()),
            State::Text(text) => self.add(to, Some(text)),
            State::Error => self.add(to, None),
        })
    }

    fn text(&self, group: usize) -> Option<&str> {
        match &self.states[group] {
            State::Empty => Some(""),
            State::Text(text) => Some(text),
            State::Error => None,
        }
    }

    pub(super) fn results(&self, groups: Range<usize>) -> Vector {
        groups.map(|group| self.text(group).map(Value::String)).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        self.states.capacity() * size_of::<State>() + self.text_bytes
    }

    pub(super) fn text_bytes(&self, group: usize) -> usize {
        self.text(group).map_or(0, str::len)
    }
}
