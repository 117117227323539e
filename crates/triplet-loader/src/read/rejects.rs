//! A reorder buffer: reports what is skipped in the order of the inputs, whichever worker met it
//! first.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::PoisonError;

use super::document::line_ends;
use crate::{LoadError, Malformed, Options};

/// Lines that were skipped for one error.
pub(super) struct Reject {
    pub(super) error: Box<Malformed>,
    /// Without the last line's end.
    pub(super) text: Vec<u8>,
}

pub(super) struct Rejects<'a> {
    options: &'a Options,
    /// Those of the morsels that finished before morsel number `next`.
    waiting: BTreeMap<u64, Vec<Reject>>,
    next: u64,
    lines: u64,
}

impl<'a> Rejects<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self { options, waiting: BTreeMap::new(), next: 0, lines: 0 }
    }

    /// To be called once for each morsel, even with none.
    pub(super) fn add(&mut self, morsel: u64, rejects: Vec<Reject>) -> Result<(), LoadError> {
        self.waiting.insert(morsel, rejects);
        while let Some(rejects) = self.waiting.remove(&self.next) {
            self.next += 1;
            for Reject { error, mut text } in rejects {
                text.push(b'\n');
                self.lines += line_ends(&text);
                self.write(|out| out.write_all(&text))?;
                if let Some(report) = &self.options.on_skipped {
                    report(*error);
                }
            }
        }
        Ok(())
    }

    /// Tells how many lines were skipped.
    pub(super) fn finish(&self) -> Result<u64, LoadError> {
        self.write(|out| out.flush()).map(|()| self.lines)
    }

    fn write(&self, act: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), LoadError> {
        let Some(out) = &self.options.rejects else { return Ok(()) };
        act(&mut *out.lock().unwrap_or_else(PoisonError::into_inner)).map_err(LoadError::Rejects)
    }
}
