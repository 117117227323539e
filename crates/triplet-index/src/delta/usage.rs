//! Which terms a snapshot still uses, which the next generation must know.

use std::collections::BTreeSet;

use triplet_dictionary::Id;
use triplet_files::Result;

use super::Change;
use crate::{Bucket, Role, Scan, Snapshot};

/// A set of the ids of a snapshot that are in no quad and name no graph.
#[derive(Debug, Default)]
pub struct Usage {
    unused: Vec<u64>,
}

impl Usage {
    /// Whether a term is in a quad or names a graph.
    #[inline]
    pub fn is_used(&self, id: Id) -> bool {
        self.unused.get((id.0 / 64) as usize).is_none_or(|word| word >> (id.0 % 64) & 1 == 0)
    }
}

impl Snapshot {
    fn all_changes(&self) -> impl Iterator<Item = &Change> {
        self.delta.iter().flat_map(|delta| delta.changes.iter())
    }

    /// The predicates of its quads, in ascending order.
    pub fn predicates(&self) -> Result<Vec<Id>> {
        if self.changes() == 0 {
            return self.index().predicates().ids();
        }
        let mut cursor = self.scan(Scan::new(Bucket::Pso, [None; 4]))?;
        let mut all = Vec::new();
        while let Some(predicate) = cursor.key_ahead(0)? {
            all.push(predicate);
            cursor.seek(predicate.next())?;
        }
        Ok(all)
    }

    /// Finds the unused terms. A generation has none, so only what was removed needs a look.
    pub fn usage(&self) -> Result<Usage> {
        let mut unused = Vec::new();
        for change in self.all_changes() {
            let ids = match change {
                Change::Remove(quad) => &quad[..3],
                Change::Drop(name) => std::slice::from_ref(name),
                Change::Add(_) | Change::Create(_) => continue,
            };
            unused.resize(self.end().0.div_ceil(64) as usize, 0_u64);
            ids.iter().for_each(|id| unused[(id.0 / 64) as usize] |= 1 << (id.0 % 64));
        }
        if unused.is_empty() {
            return Ok(Usage::default());
        }
        let names: BTreeSet<_> =
            self.predicates()?.into_iter().chain(self.named_graphs()?).collect();
        let mut subjects = self.scan(Scan::new(Bucket::Sop, [Some(Id::MAX), None, None, None]))?;
        let mut objects = self.scan(Scan::new(Bucket::Osp, [None, None, Some(Id::MAX), None]))?;
        for (first, word) in (0..).step_by(64).zip(&mut unused) {
            let mut left = *word;
            while left != 0 {
                let id = Id(first + u64::from(left.trailing_zeros()));
                left &= left - 1;
                subjects.rebind([(Role::Subject, id)])?;
                objects.rebind([(Role::Object, id)])?;
                if subjects.remaining() + objects.remaining() > 0 || names.contains(&id) {
                    *word &= !(1 << (id.0 % 64));
                }
            }
        }
        Ok(Usage { unused })
    }
}
