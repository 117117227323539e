//! Reads the parts of a source on all threads and gives their rows in order.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::context::Context;
use crate::operator::{Boxed, Operator};
use crate::source::Opener;
use crate::{Batch, Result, workers};

/// The most that one part works ahead of the reader.
const MOST_AHEAD_BYTES: usize = 4 << 20;
/// A reader that stops within this many batches has started no other thread.
const FIRST_BATCHES: usize = 4;

struct Part {
    /// `None` once it has given its last row.
    operator: Option<Boxed>,
    ready: VecDeque<Batch>,
}

impl Part {
    fn work_ahead(&mut self, room: usize) -> Result<()> {
        let size = |batch: &Batch| batch.bytes() + 256;
        let mut held: usize = self.ready.iter().map(size).sum();
        while let Some(operator) = self.operator.as_mut().filter(|_| held <= room) {
            let mut batch = Batch::default();
            if operator.next(&mut batch)? {
                held += size(&batch);
                self.ready.push_back(batch);
            } else {
                self.operator = None;
            }
        }
        Ok(())
    }
}

pub(crate) struct Exchange {
    open: Opener,
    unopened: Range<usize>,
    active: VecDeque<Part>,
    given: usize,
    budget: usize,
}

impl Exchange {
    pub(crate) fn new(count: usize, open: Opener, context: &Arc<Context>) -> Self {
        let budget = context.memory.budget();
        Self { open, unopened: 0..count, active: VecDeque::new(), given: 0, budget }
    }
}

impl Operator for Exchange {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        loop {
            while let Some(head) = self.active.front_mut() {
                if let Some(batch) = head.ready.pop_front() {
                    (*out, self.given) = (batch, self.given + 1);
                    return Ok(true);
                }
                if head.operator.is_some() {
                    break;
                }
                self.active.pop_front();
            }
            let alone = self.given < FIRST_BATCHES && self.unopened.start <= 1;
            let width = if alone { 1 } else { 2 * workers::threads() };
            for part in self.unopened.by_ref().take(width.saturating_sub(self.active.len())) {
                let operator = Some((self.open)(Some(part))?);
                self.active.push_back(Part { operator, ready: VecDeque::new() });
            }
            let room = if alone { 0 } else { MOST_AHEAD_BYTES.min(self.budget / 8 / width) };
            match self.active.make_contiguous() {
                [] => return Ok(false),

                parts => workers::for_each(parts, |part| part.work_ahead(room))?,
            }
        }
    }
}
