//! Changing a snapshot. Its copies, and their cursors, stay as they were.

use std::sync::Arc;

use oxrdf::TermRef;
use triplet_dictionary::{Id, key};
use triplet_files::Result;

use super::{Change, Delta};
use crate::{Bucket, Role, Scan, Snapshot};

const SOP: usize = Bucket::Sop as usize;

impl Snapshot {
    pub(super) fn delta_mut(&mut self) -> &mut Delta {
        Arc::make_mut(self.delta.get_or_insert_default())
    }

    /// The id of a term, which is added if it is not known. The caller must then use it in a quad
    /// or as a graph's name: compaction looks for unused terms only among what was removed.
    pub fn intern(&mut self, term: TermRef<'_>) -> Result<Id> {
        self.intern_key(&key::of_term(term))
    }

    /// As [`intern`](Self::intern), for the term with this key.
    pub fn intern_key(&mut self, key: &[u8]) -> Result<Id> {
        if let Some(id) = self.id_of_key(key)? {
            return Ok(id);
        }
        let id = self.end();
        self.delta_mut().terms.push(key, id);
        Ok(id)
    }

    /// Whether it holds a quad, given in the order of [`Role::QUAD`].
    pub fn contains(&self, quad: [Id; 4]) -> Result<bool> {
        let atoms = Bucket::Sop.arrange(quad);
        match self.order(Bucket::Sop)?.and_then(|order| order.find(atoms).1) {
            Some(patch) => Ok(!patch.removes),
            None => Ok(self.index().position(Bucket::Sop, atoms)?.1),
        }
    }

    /// Adds a quad, and its graph if need be. Tells whether it was absent.
    pub fn insert(&mut self, quad: [Id; 4]) -> Result<bool> {
        if self.contains(quad)? {
            return Ok(false);
        }
        self.create_graph(quad[Role::Graph as usize])?;
        self.flip(Change::Add(quad), quad).map(|()| true)
    }

    /// Removes a quad, leaving its graph. Tells whether it was present.
    pub fn remove(&mut self, quad: [Id; 4]) -> Result<bool> {
        if !self.contains(quad)? {
            return Ok(false);
        }
        self.flip(Change::Remove(quad), quad).map(|()| true)
    }

    /// The next change will search SOP, so its patches are changed at once, and in place.
    fn flip(&mut self, change: Change, quad: [Id; 4]) -> Result<()> {
        let index = &self.generation.index;
        let shared = &self.generation.shared[SOP];
        let delta = Arc::make_mut(self.delta.get_or_insert_default());
        delta.order(index, Bucket::Sop, shared)?;
        let mut order = delta.current[SOP].take().unwrap_or_default();
        order.flip(index, Bucket::Sop, shared.touched(index), [quad].into_iter())?;
        delta.push(change);
        order.changes = delta.changes.len();
        delta.current[SOP] = order.into();
        Ok(())
    }

    /// Adds an empty named graph. Tells whether it was absent.
    pub fn create_graph(&mut self, name: Id) -> Result<bool> {
        let is_absent = !name.is_none() && !self.has_named_graph(name)?;
        if is_absent {
            self.delta_mut().push(Change::Create(name));
        }
        Ok(is_absent)
    }

    /// Removes the quads of a graph, and tells how many they were.
    pub fn clear_graph(&mut self, name: Id) -> Result<u64> {
        let scan = Scan::new(Bucket::Sop, [None, None, None, Some(name)]);
        let mut cursor = self.scan_narrowest(&Scan { output: Role::TRIPLE.to_vec(), ..scan })?;
        let mut changed = self.clone();
        let mut columns = [const { Vec::new() }; 3];
        while cursor.remaining() > 0 {
            columns.iter_mut().for_each(Vec::clear);
            for row in 0..cursor.read(1024, &mut columns)? {
                let [subject, predicate, object] = columns.each_ref().map(|column| column[row]);
                changed.delta_mut().push(Change::Remove([subject, predicate, object, name]));
            }
        }
        Ok(std::mem::replace(self, changed).quads() - self.quads())
    }

    /// Removes a named graph with its quads. Tells whether it was present.
    pub fn drop_graph(&mut self, name: Id) -> Result<bool> {
        let is_present = self.has_named_graph(name)?;
        if is_present {
            self.clear_graph(name)?;
            self.delta_mut().push(Change::Drop(name));
        }
        Ok(is_present)
    }

    /// How many blank node scopes have been used since the generation was built.
    pub fn blank_scopes(&self) -> u64 {
        self.delta.as_ref().map_or(0, |delta| delta.scopes)
    }

    /// Notes that `count` more blank node scopes are used.
    pub fn use_blank_scopes(&mut self, count: u64) {
        self.delta_mut().scopes += count;
    }

    /// How many times a quad or a graph has been added or removed since the generation was built.
    #[inline]
    pub fn changes(&self) -> u64 {
        self.delta.as_ref().map_or(0, |delta| delta.changes.len() as u64)
    }

    /// Repeats the changes that `other`, of any generation, has made after its first `from`.
    pub fn repeat(&mut self, other: &Self, from: u64) -> Result<()> {
        let Some(delta) = &other.delta else { return Ok(()) };
        let mut decoders: [triplet_dictionary::Decoder; 4] = Default::default();
        let mut own = |this: &mut Self, role: usize, id: Id| match id {
            Id::NONE => Ok(id),
            _ => this.intern(other.term(&mut decoders[role], id)?),
        };
        for &(mut change) in delta.changes.range(from as usize..delta.changes.len()) {
            let ids = match &mut change {
                Change::Add(quad) | Change::Remove(quad) => &mut quad[..],
                Change::Create(name) | Change::Drop(name) => std::slice::from_mut(name),
            };
            for (role, id) in ids.iter_mut().enumerate() {
                *id = own(self, role, *id)?;
            }
            self.delta_mut().push(change);
        }
        Ok(())
    }
}
