//! Reading and searching a packed table.

use std::ops::Range;

use bytemuck::Pod;
use byteorder::{ByteOrder, LE};

use super::line::Line;
use super::{BLOCK_ROWS, ENTRY, Frame, MAX_PACKED, PADDING, UNIT};
use crate::{MappedFile, Result, Section, StorageError};

const BLOCK: u64 = BLOCK_ROWS as u64;

/// Rows of integers with constant-time access to any one.
#[derive(Debug, Clone)]
pub struct PackedTable {
    frames: Section,
    directory: Section,
    rows: u64,
    columns: usize,
}

impl PackedTable {
    /// Opens the table that lies next in `file`.
    pub fn open(file: &mut MappedFile) -> Result<Self> {
        let frames = file.section()?;
        let directory = file.section()?;
        let (rows, columns) = file.section()?.record()?;
        Ok(Self { frames, directory, rows, columns })
    }

    /// How many rows it has.
    #[inline]
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// How many columns it has.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// An error that names the table's file.
    pub fn corrupt(&self, detail: &str) -> StorageError {
        self.frames.corrupt(detail)
    }

    /// A frame's line, width and offset.
    #[inline(always)]
    fn entry(&self, column: usize, block: u64) -> Result<(Line, usize, usize)> {
        let entry: &[u8; ENTRY] =
            self.directory.array((block as usize * self.columns + column) * ENTRY)?;
        let word = LE::read_u64(entry);
        let line = Line::new(word & MAX_PACKED, (word >> 54) as u16);
        Ok((line, (word >> 48) as usize % 64, LE::read_u32(&entry[8..]) as usize * UNIT))
    }

    /// One column of one block.
    #[inline(always)]
    pub fn frame(&self, column: usize, block: u64) -> Result<Frame<'_>> {
        let (line, width, offset) = self.entry(column, block)?;
        let bytes = self.frames.get(offset, width * UNIT + PADDING)?;
        Frame::new(line, width, bytes).ok_or_else(|| self.corrupt("a frame is wider than 48 bits"))
    }

    /// One value.
    #[inline]
    pub fn get(&self, column: usize, row: u64) -> Result<u64> {
        Ok(self.frame(column, row / BLOCK)?.get(row as usize))
    }

    /// The values at `row` and at the row after it, which is how offsets are read.
    #[inline]
    pub fn span(&self, column: usize, row: u64) -> Result<Range<u64>> {
        let frame = self.frame(column, row / BLOCK)?;
        let end = match (row + 1) % BLOCK {
            0 => self.get(column, row + 1)?,
            next => frame.get(next as usize),
        };
        Ok(frame.get(row as usize)..end)
    }

    /// Appends the values of `rows` to `out`, whose elements are 64-bit integers or wrap one.
    pub fn read<T: Pod>(&self, column: usize, rows: Range<u64>, out: &mut Vec<T>) -> Result<()> {
        let mut row = rows.start;
        while row < rows.end {
            let first = row / BLOCK * BLOCK;
            let end = rows.end.min(first + BLOCK);
            let within = (row - first) as usize..(end - first) as usize;
            self.frame(column, row / BLOCK)?.unpack(within, out);
            row = end;
        }
        Ok(())
    }

    /// The first of `rows`, in which `column` ascends, with a value of at least `key`; else the
    /// end of `rows`. The cost grows with the logarithm of the distance from the start.
    pub fn lower_bound(&self, column: usize, rows: Range<u64>, key: u64) -> Result<u64> {
        if rows.is_empty() {
            return Ok(rows.start);
        }
        let (first, within, frame) = self.frame_for(column, &rows, key)?;
        Ok(first + frame.lower_bound(within, key) as u64)
    }

    /// The last block of `rows` that starts below `key`, or else the first: its first row, its part
    /// of `rows`, and its frame.
    #[inline(always)]
    fn frame_for(
        &self,
        column: usize,
        rows: &Range<u64>,
        key: u64,
    ) -> Result<(u64, Range<usize>, Frame<'_>)> {
        let last = (rows.end - 1) / BLOCK;
        // A block starts close to its base, so the directory alone mostly answers.
        let starts_below = |block: u64| -> Result<bool> {
            let (line, width, _) = self.entry(column, block)?;
            let is_sure = line.base >= key
                || (key - line.base) >> width > 0
                || line.slope == 0 && block < last;
            Ok(if is_sure { line.base < key } else { self.frame(column, block)?.get(0) < key })
        };
        let mut block = rows.start / BLOCK;
        let mut step = 1;
        while block + step <= last && starts_below(block + step)? {
            block += step;
            step *= 4;
        }
        let mut beyond = (block + step).min(last + 1);
        while beyond - block > 1 {
            let middle = block.midpoint(beyond);
            if starts_below(middle)? { block = middle } else { beyond = middle }
        }
        let first = block * BLOCK;
        let within = rows.start.max(first) - first..rows.end.min(first + BLOCK) - first;
        Ok((first, within.start as usize..within.end as usize, self.frame(column, block)?))
    }

    /// Those of `rows`, in which `column` ascends, whose values lie in `keys`.
    #[inline]
    pub fn narrow(&self, column: usize, rows: Range<u64>, keys: Range<u64>) -> Result<Range<u64>> {
        if rows.is_empty() {
            return Ok(rows.start..rows.start);
        }
        let (first, within, frame) = self.frame_for(column, &rows, keys.start)?;
        let start = frame.lower_bound(within.clone(), keys.start);
        // Most keys have a row or two, which end in the same frame.
        let near = (start..within.end.min(start + 3)).find(|&index| frame.get(index) >= keys.end);
        let end = near.unwrap_or_else(|| frame.lower_bound(start..within.end, keys.end));
        let start = first + start as u64;
        let beyond = first + end as u64;
        Ok(start..if end < within.end {
            beyond
        } else {
            self.lower_bound(column, beyond..rows.end, keys.end)?
        })
    }
}
