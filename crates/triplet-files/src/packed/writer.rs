//! Packing rows into a table.

use super::{BLOCK_ROWS, MAX_PACKED, PADDING, UNIT};
use crate::{FileWriter, Result, Scratch, Spool, StorageError};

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
            let (base, top) = values.iter().fold((u64::MAX, 0), |(l, h), &v| (l.min(v), h.max(v)));
            if top > MAX_PACKED {
                let cause = std::io::Error::other("a value needs more than 48 bits");
                return Err(StorageError::io("pack a table in", self.scratch.folder())(cause));
            }
            let width = (u64::BITS - (top - base).leading_zeros()) as usize;
            let offset = self.frames.len() / UNIT as u64;
            self.directory.write(&(base | (width as u64) << 48).to_le_bytes()[..7])?;
            self.directory.write(&offset.to_le_bytes()[..5])?;
            if width > 0 {
                self.frames.write(&pack(values, base, width)[..width * UNIT])?;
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

fn pack(values: &[u64; BLOCK_ROWS], base: u64, width: usize) -> [u8; 48 * UNIT + 8] {
    let mut bytes = [0; 48 * UNIT + 8];
    let (mut pending, mut bits, mut position) = (0, 0, 0);
    for value in values {
        // Fewer than eight bits are pending, so 48 more always fit.
        pending |= (value - base) << bits;
        bits += width;
        bytes[position..position + 8].copy_from_slice(&pending.to_le_bytes());
        position += bits / 8;
        pending >>= bits & !7;
        bits %= 8;
    }
    bytes
}
