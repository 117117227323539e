//! Counting the rows of each key of a scan by seeking from key to key, without reading them.

use std::sync::Arc;

use triplet_index::Scan;
use triplet_planner::physical::Grouping;

use super::scan::MorselCursor;
use crate::context::Context;
use crate::intern::Interner;
use crate::pipeline::{Morsel, Operator, Pipeline, Stream};
use crate::vector::Data;
use crate::{Batch, Result};

/// The key, and its count once for each aggregate.
pub(crate) fn count_scan(
    scan: Scan,
    grouping: &Grouping,
    context: &Arc<Context>,
) -> Result<Pipeline> {
    let rows = MorselCursor::new(context.snapshot.scan(scan)?, true);
    let aggregates = grouping.aggregates.len();
    let interner = Interner::new(grouping.identity);
    let shared = Arc::clone(context);
    Ok(Pipeline::of_rows(rows.len(), context, move || {
        Ok(Box::new(CountScan {
            rows: rows.clone(),
            aggregates,
            interner: interner.clone(),
            context: Arc::clone(&shared),
        }))
    }))
}

struct CountScan {
    rows: MorselCursor,
    aggregates: usize,
    interner: Interner,
    context: Arc<Context>,
}

impl Stream for CountScan {
    fn next(&mut self, out: &mut Batch) -> Result<bool> {
        self.context.check()?;
        let mut keys = Vec::new();
        let mut counts = Vec::new();
        while self.rows.left() > 0 && keys.len() < self.context.batch_rows() {
            let cursor = &mut self.rows.cursor;
            let (before, Some(key)) = (cursor.remaining(), cursor.key_ahead(0)?) else { break };
            cursor.seek(key.next())?;
            keys.push(key);
            counts.push((before - cursor.remaining()) as i64);
        }
        self.context.count_read(keys.len() as u64);
        out.reset(0);
        out.len = keys.len();
        let counts = self.interner.ids(
            Data::Integers(counts).into(),
            out.len,
            &mut out.computed,
            &self.context,
        )?;
        out.columns.extend([keys].into_iter().chain(std::iter::repeat_n(counts, self.aggregates)));
        Ok(out.len > 0)
    }
}

impl Operator for CountScan {
    fn start(&mut self, morsel: Morsel) -> Result<()> {
        self.rows.start(&morsel)
    }
}
