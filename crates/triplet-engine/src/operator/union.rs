//! `UNION`.

use std::ops::Range;
use std::sync::Arc;

use crate::context::Context;
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// The rows of each branch in turn. If all are cut into ranges of rows, so is the whole.
pub(crate) fn union(branches: Vec<Pipeline>, context: &Arc<Context>) -> Pipeline {
    let mut len = 0;
    let place = |branch: &Pipeline| {
        let start = len;
        len += branch.source_rows()?;
        Some((start..len, branch.clone()))
    };
    let Some(placed) = branches.iter().map(place).collect::<Option<Arc<[_]>>>() else {
        return Pipeline::of_stream(in_turn(branches.into_iter().map(Pipeline::gather)), context);
    };
    let all = Pipeline::of_rows(len, context, move || {
        Ok(Box::new(Concatenation {
            branches: Arc::clone(&placed),
            branch: 0,
            chain: None,
            is_running: false,
            unread: 0..0,
            len,
        }))
    });
    if branches.iter().any(Pipeline::has_setup) { all.with_setup() } else { all }
}

struct Concatenation {
    /// Each with its rows among those of all.
    branches: Arc<[(Range<u64>, Pipeline)]>,
    /// The branch that this thread has come to, and its operators.
    branch: usize,
    chain: Option<Chain>,
    is_running: bool,
    /// The rows of the morsel that no branch has been started on.
    unread: Range<u64>,
    len: u64,
}

impl Stream for Concatenation {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while !self
            .chain
            .as_mut()
            .filter(|_| self.is_running)
            .map_or(Ok(false), |chain| chain.next(out))?
        {
            self.is_running = !self.unread.is_empty();
            if !self.is_running {
                return Ok(false);
            }
            while self.branches[self.branch].0.end <= self.unread.start {
                self.branch += 1;
                self.chain = None;
            }
            let (rows, branch) = &self.branches[self.branch];
            let end = self.unread.end.min(rows.end);
            let start = std::mem::replace(&mut self.unread.start, end);
            let chain = self.chain.take().map_or_else(|| branch.chain(), Ok)?;
            self.chain.insert(chain).start(Morsel::Rows(start - rows.start..end - rows.start))?;
        }
        Ok(true)
    }
}

impl Operator for Concatenation {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.unread = morsel.rows(self.len);
        self.is_running = false;
        Ok(())
    }
}

/// The rows of each stream, which is not made before those of the last have been read.
pub(crate) fn in_turn(
    rest: impl Iterator<Item = Result<Box<dyn Stream>>> + Send + 'static,
) -> Box<dyn Stream> {
    Box::new(InTurn { current: None, rest })
}

struct InTurn<I> {
    current: Option<Box<dyn Stream>>,
    rest: I,
}

impl<I: Iterator<Item = Result<Box<dyn Stream>>> + Send> Stream for InTurn<I> {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        while !self.current.as_mut().map_or(Ok(false), |branch| branch.next(out))? {
            // Its tables go before those of the next are built.
            self.current = None;
            self.current = self.rest.next().transpose()?;
            if self.current.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
