//! The multi-way intersection: for each left row, several sorted scans leapfrog to the terms that
//! all of them have. The work follows the shortest of them, whichever that is for the row.

use triplet_dictionary::Id;
use triplet_index::Cursor;

use super::lookup::Lookup;
use super::nested_loop::Finder;
use crate::{Batch, Result};

#[derive(Clone)]
pub(crate) struct Intersection {
    legs: Vec<Lookup>,
    /// No term before this one is left to find. It is [`Id::MAX`] at the end.
    candidate: Id,
    rows_read: u64,
}

impl Intersection {
    pub(crate) fn new(legs: Vec<Lookup>) -> Self {
        Self { legs, candidate: Id::MAX, rows_read: 0 }
    }
}

/// The first key from `key` on that has a matching row, or [`Id::MAX`].
#[inline]
fn leap(cursor: &mut Cursor, key: Id, rows_read: &mut u64) -> Result<Id> {
    *rows_read += 1;
    cursor.seek(key)?;
    // Only the graph is ever tested, so a key that it fails for is the most that is read through.
    while !cursor.is_exact() && cursor.key_ahead(0)? == Some(key) {
        if cursor.read(1, &mut [])? > 0 {
            return Ok(key);
        }
    }
    Ok(cursor.key_ahead(0)?.unwrap_or(Id::MAX))
}

impl Finder for Intersection {
    fn start(&mut self, keys: &[Id]) -> Result<()> {
        self.candidate = Id::MAX;
        for leg in &mut self.legs {
            leg.start(keys)?;
            self.rows_read += 1;
            if leg.cursor.remaining() == 0 {
                return Ok(());
            }
        }
        self.candidate = self.legs[0].cursor.key_ahead(0)?.unwrap_or(Id::MAX);
        Ok(())
    }

    fn find(&mut self, effort: usize, out: &mut Batch) -> Result<bool> {
        'candidates: for _ in 0..effort {
            let key = self.candidate;
            if key == Id::MAX {
                break;
            }
            for leg in &mut self.legs {
                self.candidate = leap(&mut leg.cursor, key, &mut self.rows_read)?;
                if self.candidate != key {
                    continue 'candidates;
                }
            }
            out.columns.iter_mut().for_each(|column| column.push(key));
            out.len += 1;
            self.legs[0].cursor.seek(key.next())?;
            self.candidate = self.legs[0].cursor.key_ahead(0)?.unwrap_or(Id::MAX);
        }
        Ok(self.candidate == Id::MAX)
    }

    fn take_rows_read(&mut self) -> u64 {
        std::mem::take(&mut self.rows_read)
    }
}
