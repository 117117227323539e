//! Packing rows into a table.

use super::line::Line;
use super::{BLOCK_ROWS, MAX_PACKED, PADDING, UNIT};
use crate::{FileWriter, Result, Scratch, Spool, StorageError, wide};

/// Packs rows as they come. The packed bytes wait in spools, so several tables can be built for
/// one file at once.
#[derive(Debug)]
pub struct PackedWriter {
    block: Vec<[u64; BLOCK_ROWS]>,
    rows: u64,
    frames: Spool,
    directory: Spool,
    scratch: Scratch,
}

impl PackedWriter {
    /// A table with this many columns.
    pub fn new(columns: usize, scratch: &Scratch) -> Self {
        Self {
            block: vec![[0; BLOCK_ROWS]; columns],
            rows: 0,
            frames: scratch.spool(),
            directory: scratch.spool(),
            scratch: scratch.clone(),
        }
    }

    /// How many rows have been pushed.
    #[inline]
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Appends a row. Values beyond the table's columns are ignored.
    #[inline]
    pub fn push(&mut self, row: &[u64]) -> Result<()> {
        let index = self.rows as usize % BLOCK_ROWS;
        for (column, &value) in self.block.iter_mut().zip(row) {
            column[index] = value;
        }
        self.rows += 1;
        if index == BLOCK_ROWS - 1 { self.pack_block() } else { Ok(()) }
    }

    fn pack_block(&mut self) -> Result<()> {
        for values in &self.block {
            let offset = u32::try_from(self.frames.len() / UNIT as u64);
            let bits = values.iter().fold(0, |bits, value| bits | value);
            let (Ok(offset), ..=MAX_PACKED) = (offset, bits) else {
                let cause = std::io::Error::other("it has over 64 GiB, or a value of over 48 bits");
                return Err(StorageError::io("pack a table in", self.scratch.folder())(cause));
            };
            let (line, slope, width) = wide(
                #[inline(always)]
                || Line::fit(values),
            );
            self.directory.write(
                &(line.base | (width as u64) << 48 | u64::from(slope) << 54).to_le_bytes(),
            )?;
            self.directory.write(&offset.to_le_bytes())?;
            if width > 0 {
                self.frames.write(&pack(values, line, width)[..width * UNIT])?;
            }
        }
        Ok(())
    }

    /// Writes the table as the next sections of `file`.
    pub fn finish(mut self, file: &mut FileWriter) -> Result<()> {
        let filled = self.rows as usize % BLOCK_ROWS;
        if filled > 0 {
            for column in &mut self.block {
                let last = column[filled - 1];
                column[filled..].fill(last);
            }
            self.pack_block()?;
        }
        self.frames.write(&[0; PADDING])?;
        file.write_spool(self.frames)?;
        file.write_spool(self.directory)?;
        file.write_record(&(self.rows, self.block.len()))
    }
}

fn pack(values: &[u64; BLOCK_ROWS], line: Line, width: usize) -> [u8; 48 * UNIT + 8] {
    let mut bytes = [0; 48 * UNIT + 8];
    let mut pending = 0;
    let mut bits = 0;
    let mut position = 0;
    for (index, value) in values.iter().enumerate() {
        // Fewer than eight bits are pending, so 48 more always fit.
        pending |= (value - line.at(index)) << bits;
        bits += width;
        bytes[position..position + 8].copy_from_slice(&pending.to_le_bytes());
        position += bits / 8;
        pending >>= bits & !7;
        bits %= 8;
    }
    bytes
}
