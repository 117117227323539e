//! The index-lookup join: a scan for each left row, with that row's atoms filled in.

use triplet_dictionary::Id;
use triplet_index::{Bucket, Cursor, Role, Scan, Snapshot};
use triplet_planner::{Pattern, Plan, Var};

use super::nested_loop::Finder;
use crate::batch::MOST_BARE_ROWS;
use crate::operator::scan::scan_for;
use crate::{Batch, Result};

#[derive(Clone)]
pub(crate) struct Lookup {
    pub(super) cursor: Cursor,
    /// The roles to fill in, each with its place among the keys.
    roles: Vec<(Role, usize)>,
    /// The scan with none of them filled in, and the cursor for a row that leaves some unbound.
    open: Box<(Snapshot, Scan, Option<Cursor>)>,
    /// A search counts as one row, since it may find none to read.
    rows_read: u64,
}

impl Lookup {
    pub(crate) fn new(
        plan: &Plan,
        pattern: &Pattern,
        bucket: Bucket,
        keys: &[Var],
        snapshot: &Snapshot,
    ) -> Result<Self> {
        let place = |(role, var)| Some((role, keys.iter().position(|&key| key == var)?));
        let roles: Vec<_> = pattern.occurrences().filter_map(place).collect();
        let open = scan_for(plan, pattern, bucket);
        let mut scan = open.clone();
        roles.iter().for_each(|&(role, _)| scan.fixed[role as usize] = Some(Id::MAX));
        scan.equal.retain(|&(role, _)| scan.fixed[role as usize].is_none());
        Ok(Self {
            cursor: snapshot.scan(scan)?,
            roles,
            open: Box::new((snapshot.clone(), open, None)),
            rows_read: 0,
        })
    }
}

impl Finder for Lookup {
    #[inline]
    fn start(&mut self, keys: &[Id]) -> Result<()> {
        self.rows_read += 1;
        let (snapshot, open, loose) = &mut *self.open;
        let atoms = self.roles.iter().map(|&(role, place)| (role, keys[place]));
        if keys.contains(&Id::NONE) {
            let mut scan = open.clone();
            atoms
                .filter(|(_, id)| !id.is_none())
                .for_each(|(role, id)| scan.fixed[role as usize] = Some(id));
            *loose = Some(snapshot.scan_narrowest(&scan)?);
            return Ok(());
        }
        if loose.is_some() {
            *loose = None;
        }
        Ok(self.cursor.rebind(atoms)?)
    }

    #[inline]
    fn find(&mut self, effort: usize, out: &mut Batch) -> Result<bool> {
        let cursor = self.open.2.as_mut().unwrap_or(&mut self.cursor);
        let before = cursor.remaining();
        if out.columns.is_empty() && cursor.is_exact() {
            let count = before.min(MOST_BARE_ROWS as u64);
            cursor.skip(count);
            out.len += count as usize;
        } else if before > 0 {
            out.len += cursor.read(effort, &mut out.columns)?;
            self.rows_read += before - cursor.remaining();
        }
        Ok(cursor.remaining() == 0)
    }

    fn take_rows_read(&mut self) -> u64 {
        std::mem::take(&mut self.rows_read)
    }
}
