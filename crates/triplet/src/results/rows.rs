//! Turning rows into bytes, on all idle threads.

use std::io::Write;

use oxrdf::TermRef;
use triplet_dictionary::Id;
use triplet_engine::{Batch, Execution, TermReader, workers};

use crate::error::Lift;
use crate::{Error, Result};

/// The most rows that a thread is given at a time.
const LANE_ROWS: usize = 8192;
/// A thread pauses once it holds this much text.
const LANE_BYTES: usize = 4 << 20;
/// How many cells of each column are remembered, so that a repeated term is copied.
const REMEMBERED: usize = 1024;

/// A format in which a row's text depends on nothing but its terms.
pub(super) trait RowFormat: Sync {
    /// Goes before each row but the first.
    const BETWEEN: &[u8] = b"";

    fn open(&self, _out: &mut Vec<u8>) {}

    /// Goes before a cell. `bound` says how many cells before it were bound, if it is itself.
    fn separate(&self, column: usize, bound: Option<usize>, out: &mut Vec<u8>);

    /// Fails if the format cannot carry the term.
    fn term(&self, term: TermRef<'_>, out: &mut Vec<u8>) -> Result<()>;

    fn close(&self, out: &mut Vec<u8>);
}

struct Column {
    reader: TermReader,
    /// Ids, each with where its text stands in the lane's.
    seen: Vec<(Id, usize, usize)>,
}

/// Consecutive rows, and the text of those that have been encoded.
struct Lane {
    rows: Batch,
    done: usize,
    columns: Vec<Column>,
    text: Vec<u8>,
}

impl Lane {
    fn new(execution: &Execution) -> Self {
        let column = |_| Column { reader: execution.reader(), seen: Vec::new() };
        let columns = execution.query().root.vars().map(column).collect();
        Self { rows: Batch::default(), done: 0, columns, text: Vec::new() }
    }

    /// Takes at least `wanted` rows, or says that the last ones were too few.
    fn take(
        &mut self,
        execution: &mut Execution,
        wanted: usize,
        spare: &mut Batch,
    ) -> Result<bool> {
        (self.rows.len, self.done) = (0, 0);
        while self.rows.len < wanted && execution.next_batch(spare).lift()? {
            match self.rows.len {
                0 => std::mem::swap(&mut self.rows, spare),
                _ => self.rows.append(spare, 0..spare.len),
            }
        }
        Ok(self.rows.len >= wanted)
    }

    /// Replaces its text with that of the next rows.
    fn encode<F: RowFormat>(&mut self, format: &F) -> Result<()> {
        let (text, slots) = (&mut self.text, self.rows.len.next_power_of_two().min(REMEMBERED));
        text.clear();
        text.reserve(64 * self.columns.len() * slots);
        for column in &mut self.columns {
            column.seen.clear();
            column.seen.resize(slots, (Id::NONE, 0, 0));
        }
        while self.done < self.rows.len && text.len() < LANE_BYTES {
            text.extend_from_slice(F::BETWEEN);
            format.open(text);
            let mut bound = 0;
            for (place, (column, ids)) in
                self.columns.iter_mut().zip(&self.rows.columns).enumerate()
            {
                let id = ids[self.done];
                format.separate(place, (!id.is_none()).then_some(bound), text);
                let seen = &mut column.seen[id.0 as usize & (slots - 1)];
                if seen.0 == id {
                    text.extend_from_within(seen.1..seen.2);
                } else if let Some(term) = column.reader.term(id).lift()? {
                    let start = text.len();
                    format.term(term, text)?;
                    *seen = (id, start, text.len());
                }
                bound += usize::from(!id.is_none());
            }
            format.close(text);
            self.done += 1;
        }
        Ok(())
    }
}

/// Writes `head` and the rows, beginning with those in `first`. A query that fails before its
/// first row writes nothing.
pub(super) fn write<F: RowFormat>(
    (mut execution, first): (Execution, Batch),
    head: &[u8],
    format: &F,
    writer: &mut impl Write,
) -> Result<()> {
    let (mut lanes, mut spare) =
        (vec![Lane { rows: first, ..Lane::new(&execution) }], Batch::default());
    let mut more = lanes[0].rows.len > 0 || lanes[0].take(&mut execution, 1, &mut spare)?;
    lanes[0].encode(format)?;
    writer.write_all(head).map_err(Error::output)?;
    let (mut written, mut skipped) = (0, F::BETWEEN.len());
    loop {
        for lane in &mut lanes {
            while !lane.text.is_empty() {
                writer
                    .write_all(&lane.text[std::mem::take(&mut skipped)..])
                    .map_err(Error::output)?;
                lane.text.clear();
                if lane.done < lane.rows.len {
                    lane.encode(format)?;
                }
            }
            written += std::mem::take(&mut lane.rows.len);
        }
        // Rows are gathered in proportion to those that have gone out, so few are kept waiting.
        let count = if written < 1024 { 1 } else { 2 * workers::threads() };
        lanes.resize_with(count, || Lane::new(&execution));
        for lane in &mut lanes {
            more = more
                && lane.take(&mut execution, (written / count).clamp(1, LANE_ROWS), &mut spare)?;
        }
        if lanes[0].rows.len == 0 {
            return Ok(());
        }
        workers::for_each(&mut lanes, |lane| lane.encode(format))?;
    }
}

/// The error for a character of `text` that a format has no way to write.
#[cold]
pub(super) fn cannot_carry(format: &str, character: char, text: &str) -> Error {
    let code = u32::from(character);
    let start: String = text.chars().take(60).collect();
    Error::Unsupported(format!("writing U+{code:04X}, which is in {start:?}, as {format} results"))
}

/// Whether any byte of `text` is special. It tests sixteen at a time, the last ones overlapping.
#[inline]
pub(super) fn has_any(text: &str, is_special: impl Fn(u8) -> bool) -> bool {
    let any = |bytes: &[u8; 16]| bytes.iter().fold(false, |found, &byte| found | is_special(byte));
    match text.as_bytes().last_chunk() {
        Some(last) => any(last) || text.as_bytes().as_chunks().0.iter().any(any),
        None => text.bytes().any(&is_special),
    }
}
