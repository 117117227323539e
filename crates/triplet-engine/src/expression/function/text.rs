//! The strings that functions build.

use crate::context::Context;
use crate::memory::Reservation;
use crate::{EngineError, Result};

const WHAT: &str = "a string that the query builds";
/// A buffer may be this large without being counted.
const SMALL: usize = 1024;

/// A buffer that counts against the memory budget before it grows.
#[derive(Default)]
pub(super) struct Text {
    text: String,
    reservation: Option<Reservation>,
}

impl Text {
    /// Empties it, and gives back the memory of an unusually long string.
    #[inline]
    pub(super) fn clear(&mut self) {
        if self.text.capacity() > 64 * SMALL {
            *self = Self::default();
        }
        self.text.clear();
    }

    /// The string, with room for `more` bytes.
    #[inline]
    pub(super) fn room(&mut self, more: usize, context: &Context) -> Result<&mut String> {
        if self.text.capacity() - self.text.len() < more {
            self.grow(more, context)?;
        }
        Ok(&mut self.text)
    }

    fn grow(&mut self, more: usize, context: &Context) -> Result<()> {
        let length = self.text.len();
        let bytes = length.saturating_add(more).max(length + length / 2);
        if bytes > SMALL {
            context.check()?;
            self.reservation.get_or_insert_with(|| context.memory.reserve(WHAT)).require(bytes)?;
        }
        let refused = |_| EngineError::Memory { what: WHAT, budget: context.memory.budget() };
        self.text.try_reserve_exact(bytes - length).map_err(refused)
    }

    #[inline]
    pub(super) fn push(&mut self, text: &str, context: &Context) -> Result<()> {
        self.room(text.len(), context)?.push_str(text);
        Ok(())
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        &self.text
    }
}
