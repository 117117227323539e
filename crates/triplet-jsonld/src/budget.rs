//! Keeps time and memory in step with the input.
//!
//! A large scoped context is processed anew on top of each different active context, and a long
//! prefix is written out at each use, so a small text can ask for any amount of either.

use crate::error::{Code, Result};

/// A number of bytes that may be made: an allowance, and `factor` more for each byte read.
#[derive(Debug)]
pub(crate) struct Budget {
    pub(crate) spent: u64,
    read: u64,
    allowance: u64,
    factor: u64,
    what: &'static str,
}

impl Budget {
    pub(crate) fn of_definitions() -> Self {
        Self { spent: 0, read: 0, allowance: 1 << 30, factor: 1000, what: "term definitions" }
    }

    pub(crate) fn of_terms() -> Self {
        Self { spent: 0, read: 0, allowance: 64 << 20, factor: 500, what: "expanded terms" }
    }

    pub(crate) fn allow_for(&mut self, input: &str) {
        self.read += input.len() as u64;
    }

    pub(crate) fn spend(&mut self, bytes: usize, at: usize) -> Result<()> {
        self.spent += bytes as u64;
        let Self { spent, read, allowance, factor, what } = *self;
        if spent <= allowance + factor * read {
            return Ok(());
        }
        let detail = format!("the {what} grow past the limit of {factor} times the text's length");
        Err(Code::ContextOverflow.at(at, detail))
    }
}
