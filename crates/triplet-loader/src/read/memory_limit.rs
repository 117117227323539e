//! Refusing what must be held in memory, as soon as it is clear that it does not fit: the text of
//! one statement, and for `LOAD` all the statements.
//!
//! Both measures are of the text as it is unpacked, and neither depends on its syntax.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use triplet_index::CHANGE_BYTES;

use crate::LoadError;
use crate::context::LoadContext;
use crate::input::Reader;

/// What the inputs of one load may take, and have taken.
pub(super) struct MemoryLimit {
    budget: usize,
    room: usize,
    held: AtomicUsize,
    longest_statement: usize,
    /// The text that was read since the last statement, which a parser may be holding.
    pending: AtomicUsize,
    /// The name of the input that is being read.
    input: Mutex<String>,
}

impl MemoryLimit {
    pub(super) fn new(context: &LoadContext<'_>) -> Arc<Self> {
        Arc::new(Self {
            budget: context.budget.memory,
            room: context.options.room.unwrap_or(usize::MAX),
            held: AtomicUsize::new(0),
            longest_statement: longest_statement(context),
            pending: AtomicUsize::new(0),
            input: Mutex::default(),
        })
    }

    /// The same text, which fails once [`check`](Self::check) would.
    pub(super) fn watch(self: &Arc<Self>, name: &str, text: Reader) -> Reader {
        name.clone_into(&mut self.input.lock().unwrap_or_else(PoisonError::into_inner));
        Box::new(LimitedReader { text, memory_limit: Arc::clone(self) })
    }

    /// Notes that the parser has given a statement, or whole lines.
    #[inline]
    pub(super) fn renew(&self) {
        self.pending.store(0, Relaxed);
    }

    /// Fails if the parser has read too much since it last gave anything.
    pub(super) fn check(&self) -> Result<(), LoadError> {
        if self.pending.load(Relaxed) <= self.longest_statement {
            return Ok(());
        }
        Err(self.refusal(&format!(
            "has a line or a statement of over {} bytes, too long for",
            self.longest_statement
        )))
    }

    /// Takes room for statements, and for the keys of their terms.
    pub(super) fn hold(&self, statements: u64, key_bytes: usize) -> Result<(), LoadError> {
        let bytes = (statements as usize).saturating_mul(CHANGE_BYTES).saturating_add(key_bytes);
        match self.held.fetch_add(bytes, Relaxed).saturating_add(bytes) <= self.room {
            true => Ok(()),
            false => Err(self.refusal("needs more than is left of")),
        }
    }

    fn refusal(&self, fault: &str) -> LoadError {
        let budget = self.budget;
        let input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        let other_way = if self.room < usize::MAX { ", or use a bulk load" } else { "" };
        LoadError::Limit(format!(
            "{input} {fault} the memory budget of {budget} bytes: give it more{other_way}"
        ))
    }
}

/// The text of one statement is held several times over. A bulk load's budget is where it starts to
/// spill, and may be tiny without anything being large, so that has the higher floor.
fn longest_statement(context: &LoadContext<'_>) -> usize {
    match (context.options.room, context.options.memory) {
        (Some(_), _) => context.budget.statement().max(1 << 20),
        (None, Some(_)) => context.budget.statement().max(64 << 20),
        (None, None) => usize::MAX,
    }
}

struct LimitedReader {
    text: Reader,
    memory_limit: Arc<MemoryLimit>,
}

impl Read for LimitedReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(buffer)?;
        self.memory_limit.pending.fetch_add(count, Relaxed);
        self.memory_limit.check().map(|()| count).map_err(io::Error::other)
    }
}
