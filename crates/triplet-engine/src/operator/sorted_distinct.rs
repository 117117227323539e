//! `DISTINCT` over rows of which equal ones are adjacent.

use triplet_dictionary::Id;

use crate::batch::select;
use crate::pipeline::{Chain, Morsel, Operator, Pipeline, Stream};
use crate::{Batch, Result};

/// Keeps the first of the rows that agree in their first `width` columns. No such rows may be in
/// the morsels of two threads.
pub(crate) fn sorted_distinct(input: Pipeline, width: usize) -> Pipeline {
    input.then(move |input| {
        Ok(Box::new(SortedDistinct { input, width, last: None, kept: Vec::new() }))
    })
}

struct SortedDistinct {
    input: Chain,
    width: usize,
    last: Option<Vec<Id>>,
    kept: Vec<u32>,
}

impl Stream for SortedDistinct {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        // Rows without columns are all the same.
        while (self.width > 0 || self.last.is_none()) && self.input.next(out)? {
            let is_first_new = self
                .last
                .as_ref()
                .is_none_or(|last| !out.row(0).take(self.width).eq(last.iter().copied()));
            match &out.columns[..self.width] {
                [ids] => select(0..out.len, &mut self.kept, |row| {
                    if row == 0 { is_first_new } else { ids[row] != ids[row - 1] }
                }),
                columns => select(0..out.len, &mut self.kept, |row| match row {
                    0 => is_first_new,
                    _ => columns.iter().any(|column| column[row] != column[row - 1]),
                }),
            }
            self.last = Some(out.row(out.len - 1).take(self.width).collect());
            out.keep(&self.kept);
            if out.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn seek(&mut self, key: Id) -> Result<()> {
        self.input.seek(key)
    }
}

impl Operator for SortedDistinct {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.input.start(morsel)
    }
}
