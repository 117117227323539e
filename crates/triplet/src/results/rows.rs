//! Turning rows into bytes, on each thread that works them out.

use std::io::Write;
use std::sync::Arc;

use oxrdf::TermRef;
use triplet_dictionary::Id;
use triplet_engine::{Batch, Encoder, Execution, TermReader};

use crate::error::Lift;
use crate::{Error, Result};

/// How many cells of each column are remembered, so that a repeated term is copied.
const REMEMBERED: usize = 1024;

/// A format in which a row's text depends on nothing but its terms.
pub(super) trait RowFormat: Send + Sync + 'static {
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
    /// Ids, each with where its text stands in the piece.
    seen: Vec<(Id, usize, usize)>,
}

struct RowEncoder<F> {
    format: Arc<F>,
    columns: Vec<Column>,
    /// The bytes of a row of the last piece.
    row_bytes: usize,
}

impl<F: RowFormat> RowEncoder<F> {
    fn push_row(&mut self, batch: &Batch, row: usize, text: &mut Vec<u8>) -> Result<()> {
        text.extend_from_slice(F::BETWEEN);
        self.format.open(text);
        let mut bound = 0;
        for (place, (column, ids)) in self.columns.iter_mut().zip(&batch.columns).enumerate() {
            let id = ids[row];
            self.format.separate(place, (!id.is_none()).then_some(bound), text);
            let slot = id.0 as usize & (column.seen.len() - 1);
            let seen = &mut column.seen[slot];
            if seen.0 == id {
                text.extend_from_within(seen.1..seen.2);
            } else if let Some(term) = column.reader.term(batch, id).lift()? {
                let start = text.len();
                self.format.term(term, text)?;
                *seen = (id, start, text.len());
            }
            bound += usize::from(!id.is_none());
        }
        self.format.close(text);
        Ok(())
    }
}

impl<F: RowFormat> Encoder for RowEncoder<F> {
    type Piece = Result<Vec<u8>>;

    fn encode(&mut self, batch: &Batch, first: usize, most: usize) -> (Self::Piece, usize, usize) {
        let rows = batch.len - first;
        for column in &mut self.columns {
            column.seen.clear();
            column.seen.resize(rows.next_power_of_two().min(REMEMBERED), (Id::NONE, 0, 0));
        }
        let mut text = Vec::with_capacity(most.min(rows * self.row_bytes) / 8 * 9);
        let mut row = first;
        while row < batch.len && text.len() < most {
            if let Err(error) = self.push_row(batch, row, &mut text) {
                return (Err(error), 0, batch.len);
            }
            row += 1;
        }
        self.row_bytes = text.len() / (row - first);
        let bytes = text.capacity();
        (Ok(text), bytes, row)
    }
}

/// Writes `head` and the rows, beginning with those in `first`. A query that fails before its
/// first row writes nothing.
pub(super) fn write<F: RowFormat>(
    (execution, first): (Execution, Batch),
    head: &[u8],
    format: F,
    writer: &mut impl Write,
) -> Result<()> {
    let format = Arc::new(format);
    let width = execution.query().root.columns.len();
    let encoder = move |reader: TermReader| RowEncoder {
        format: Arc::clone(&format),
        columns: (0..width).map(|_| Column { reader: reader.clone(), seen: Vec::new() }).collect(),
        row_bytes: 64 * width,
    };
    let mut pieces = execution.encode(first, encoder).lift()?.map(|piece| piece.lift()?);
    let opening = pieces.next().transpose()?.unwrap_or_default();
    writer.write_all(head).map_err(Error::output)?;
    writer.write_all(opening.get(F::BETWEEN.len()..).unwrap_or_default()).map_err(Error::output)?;
    pieces.try_for_each(|piece| writer.write_all(&piece?).map_err(Error::output))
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
