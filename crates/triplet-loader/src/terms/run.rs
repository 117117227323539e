//! Ascending keys in a spool, front-coded, each with its local id and its roles.

use triplet_files::{Result, Spool, SpoolReader};

use super::LocalId;

pub(super) struct RunWriter {
    spool: Spool,
    last: Vec<u8>,
}

impl RunWriter {
    pub(super) fn new(spool: Spool) -> Self {
        Self { spool, last: Vec::new() }
    }

    /// The key that was pushed last, or no bytes.
    pub(super) fn last(&self) -> &[u8] {
        &self.last
    }

    /// An id takes 30 bits, since an interner holds under 4 GiB and a term over four bytes of them.
    #[inline]
    pub(super) fn push(&mut self, key: &[u8], id: LocalId, roles: u8) -> Result<()> {
        let shared = shared_prefix(&self.last, key);
        let header = [shared as u32, key.len() as u32, id << 2 | u32::from(roles)];
        self.spool.write(bytemuck::bytes_of(&header))?;
        self.last.truncate(shared);
        self.last.extend_from_slice(&key[shared..]);
        self.spool.write(&key[shared..])
    }

    pub(super) fn finish(self) -> Spool {
        self.spool
    }
}

/// Replaces `key`, which must be the one before, with the next of the run.
#[inline]
pub(super) fn read(run: &mut SpoolReader, key: &mut Vec<u8>) -> Result<Option<(LocalId, u8)>> {
    if run.is_done() {
        return Ok(None);
    }
    let mut header = [0_u32; 3];
    run.read(bytemuck::bytes_of_mut(&mut header))?;
    let [shared, length, tagged] = header;
    key.resize(length as usize, 0);
    run.read(&mut key[shared as usize..])?;
    Ok(Some((tagged >> 2, tagged as u8 & 3)))
}

/// The length of the longest common prefix.
#[inline]
pub(super) fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut start = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => start += 8,
            differing => return start + differing.trailing_zeros() as usize / 8,
        }
    }
    start + a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count()
}
