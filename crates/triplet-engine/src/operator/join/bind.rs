//! The bind join: the right input is run for a chunk of left rows at a time, starting from them.

use std::sync::Arc;

use triplet_dictionary::Id;

use super::Layout;
use super::matcher::{Matcher, Run};
use super::operator::join;
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// The most batches in a chunk.
const CHUNK_BATCHES: usize = 16;

/// Makes the right input for the keys of some left rows, and their numbers from 1.
pub(crate) type Right = Arc<dyn Fn(Batch) -> Result<Pipeline> + Send + Sync>;

/// The right input gives those numbers back in its column at `tag`.
pub(crate) fn bind_join(
    left: Pipeline,
    right: Right,
    tag: usize,
    is_drained: bool,
    layout: &Arc<Layout>,
) -> Pipeline {
    let most = CHUNK_BATCHES * layout.context.batch_rows();
    let size = if is_drained { most } else { 1 };
    let chunk = move |input| Chunks { input, is_open: false, size, most, batch: Batch::default() };
    let shared = Arc::clone(layout);
    join(left.with_setup().then(move |input| Ok(Box::new(chunk(input)))), layout, move || {
        let rows = Batch::new(shared.right_width);
        Ok(Binder {
            right: Arc::clone(&right),
            tag,
            running: None,
            rows,
            layout: Arc::clone(&shared),
        })
    })
}

/// Puts batches together, at first few, so that a reader who stops early has not paid for many.
struct Chunks {
    input: Chain,
    /// Whether the morsel may have more rows.
    is_open: bool,
    size: usize,
    most: usize,
    batch: Batch,
}

impl Stream for Chunks {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        /// A chunk is full at this much computed text.
        const MOST_TEXT: usize = 4 << 20;
        out.truncate(0);
        while self.is_open && out.len < self.size && out.computed.bytes() < MOST_TEXT {
            self.is_open = self.input.next(&mut self.batch)?;
            if self.is_open {
                out.append(&self.batch, 0..self.batch.len);
            }
        }
        self.size = self.most.min(4 * out.len.max(self.size));
        Ok(out.len > 0)
    }
}

impl Operator for Chunks {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.is_open = true;
        self.input.start(morsel)
    }
}

struct Binder {
    right: Right,
    tag: usize,
    running: Option<Box<dyn Stream>>,
    rows: Batch,
    layout: Arc<Layout>,
}

impl Binder {
    fn run(&self, left: &Batch) -> Result<Box<dyn Stream>> {
        let keys = self.layout.keys[0].iter().map(|&place| left.columns[place].clone());
        let numbers = (1..=left.len as u64).map(Id).collect();
        (self.right)(Batch::of(keys.chain([numbers]).collect(), left.len))?.gather()
    }
}

impl Matcher for Binder {
    fn advance(&mut self, left: &Batch, _: usize, runs: &mut Vec<Run>) -> Result<usize> {
        let mut running = self.running.take().map_or_else(|| self.run(left), Ok)?;
        if !running.next(&mut self.rows)? {
            self.rows.reset(self.layout.right_width);
            return Ok(left.len);
        }
        self.running = Some(running);
        let run = |(tag, row): (&Id, u32)| Run { left: tag.0 as u32 - 1, start: row, end: row + 1 };
        runs.extend(self.rows.columns[self.tag].iter().zip(0..).map(run));
        Ok(0)
    }

    fn right(&self) -> &Batch {
        &self.rows
    }

    fn abandon(&mut self) {
        self.running = None;
    }
}
