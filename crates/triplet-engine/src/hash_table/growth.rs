//! Growing a large hash table in steps, since left to itself it rehashes without a chance to stop.

use hashbrown::HashTable;

use crate::Result;
use crate::context::Context;

/// So many entries are moved between two checks. A table with fewer is left to grow by itself.
const STEP: usize = 1 << 15;

/// Makes room for `more` entries. `entries` are all those that the table must hold.
#[inline]
pub(crate) fn make_room<T>(
    table: &mut HashTable<T>,
    more: usize,
    entries: impl Iterator<Item = T>,
    hash: impl Fn(&T) -> u64,
    context: &Context,
) -> Result<()> {
    if table.len() < STEP || table.len() + more <= table.capacity() {
        return Ok(());
    }
    let mut larger = HashTable::with_capacity(table.len() + more);
    for (moved, entry) in entries.enumerate() {
        if moved.is_multiple_of(STEP) {
            context.check()?;
        }
        larger.insert_unique(hash(&entry), entry, &hash);
    }
    *table = larger;
    Ok(())
}
