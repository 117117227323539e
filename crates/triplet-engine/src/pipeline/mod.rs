//! Pipelines: a source that is cut into morsels, and the operators that each thread runs on them.
//!
//! Every thread has a chain of operators of its own, and keeps it from morsel to morsel. Its
//! morsels ascend, so what a chain sees is in the order of the whole, and it may seek. A pipeline
//! ends in a sink that has a state for each thread ([`fold`](Pipeline::fold)), or in one stream that
//! restores the order ([`gather`](Pipeline::gather)).

mod fold;
mod gather;
mod morsel;
mod operator;
mod reorder_buffer;
mod shared;

use std::sync::{Arc, Mutex};

pub(crate) use self::gather::Gather;
pub(crate) use self::morsel::Morsel;
use self::morsel::Source;
pub(crate) use self::operator::{Chain, Operator, Stream};
use self::operator::{StackGuard, Transform};
pub(crate) use self::reorder_buffer::Producer;
use self::shared::SharedStream;
use crate::context::Context;
use crate::{Batch, Result};

/// Operators between two looks at the stack.
const GUARD_EVERY: usize = 16;

type Stage = Arc<dyn Fn(Chain) -> Result<Chain> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Pipeline {
    source: Source,
    open: Arc<dyn Fn() -> Result<Chain> + Send + Sync>,
    stages: Vec<Stage>,
    /// Whether each morsel has a cost however few its rows are.
    has_setup: bool,
    /// Whether all its rows will be read.
    is_drained: bool,
    context: Arc<Context>,
}

impl Pipeline {
    /// A source of `len` rows. `open` makes an operator that gives any ascending ranges of them.
    pub(crate) fn of_rows(
        len: u64,
        context: &Arc<Context>,
        open: impl Fn() -> Result<Chain> + Send + Sync + 'static,
    ) -> Self {
        Self {
            source: Source::Rows(len),
            open: Arc::new(open),
            stages: Vec::new(),
            has_setup: false,
            is_drained: true,
            context: Arc::clone(context),
        }
    }

    /// A source whose batches the threads take in turn.
    pub(crate) fn of_stream(stream: Box<dyn Stream>, context: &Arc<Context>) -> Self {
        let shared = Arc::new(SharedStream {
            stream: Mutex::new(Some(stream)),
            context: Arc::clone(context),
        });
        let source = Source::Stream(Arc::clone(&shared));
        Self { source, ..Self::of_rows(0, context, move || Ok(shared.reader())) }
    }

    /// How many rows its source has, if it can be read again.
    pub(crate) fn source_rows(&self) -> Option<u64> {
        if let Source::Rows(len) = self.source { Some(len) } else { None }
    }

    /// Adds an operator, which `wrap` makes for each thread.
    pub(crate) fn then(
        mut self,
        wrap: impl Fn(Chain) -> Result<Chain> + Send + Sync + 'static,
    ) -> Self {
        self.stages.push(Arc::new(wrap));
        self
    }

    /// Adds an operator that changes each batch in place. `make` makes it for each thread.
    pub(crate) fn transform<F>(self, make: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: FnMut(&mut Batch) -> Result<()> + Send + 'static,
    {
        self.then(move |input| Ok(Box::new(Transform { input, apply: make() })))
    }

    /// Says that each morsel has a cost however few its rows are, so that they should be large.
    pub(crate) fn with_setup(self) -> Self {
        Self { has_setup: true, ..self }
    }

    pub(crate) fn has_setup(&self) -> bool {
        self.has_setup
    }

    /// Says whether all its rows will be read. If not, little is worked out ahead of the reader.
    pub(crate) fn drained(self, is_drained: bool) -> Self {
        Self { is_drained, ..self }
    }

    /// Has one thread at a time run all its operators.
    pub(crate) fn undivided(self) -> Result<Self> {
        if self.is_bare_stream() {
            return Ok(self);
        }
        Ok(Self::of_stream(self.serial()?, &self.context).drained(self.is_drained))
    }

    fn is_bare_stream(&self) -> bool {
        self.stages.is_empty() && self.source_rows().is_none()
    }

    /// The operators for one thread.
    pub(crate) fn chain(&self) -> Result<Chain> {
        self.stages.iter().zip(1..).try_fold((self.open)()?, |chain, (stage, depth): (_, usize)| {
            stage(if depth.is_multiple_of(GUARD_EVERY) {
                Box::new(StackGuard(chain))
            } else {
                chain
            })
        })
    }

    /// All the rows, in order, worked out on the reader's thread as they are asked for.
    pub(crate) fn serial(&self) -> Result<Box<dyn Stream>> {
        let mut chain = self.chain()?;
        chain.start(Morsel::All)?;
        Ok(chain)
    }

    /// Whether other threads could help with it.
    fn is_divisible(&self) -> bool {
        self.source_rows().is_none_or(|len| len > 1) && self.context.scheduler.threads() > 1
    }
}
