//! A commit as the bytes of one log record. `docs/format.md` specifies them.

use triplet_dictionary::{Id, key};
use triplet_files::varint;

use super::Change;
use crate::Snapshot;

const TERM: u8 = 0;
const ADD: u8 = 1;
const REMOVE: u8 = 2;
const CREATE: u8 = 3;
const DROP: u8 = 4;
const SCOPES: u8 = 5;

/// A log record has the right checksum, and yet is no commit to this generation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MalformedRecord;

impl Snapshot {
    /// The record of what has changed since the last [`settle`](Self::settle). It is empty if
    /// nothing has.
    pub fn record(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let Some(delta) = self.delta.as_ref().filter(|it| it.committed.1 < it.changes.len()) else {
            return out;
        };
        let (terms, changes, scopes) = delta.committed;
        for term in delta.terms.by_id.range(terms..delta.terms.by_id.len()) {
            out.push(TERM);
            varint::push(&mut out, term.key.len() as u64);
            out.extend_from_slice(&term.key);
        }
        for change in delta.changes.range(changes..delta.changes.len()) {
            let (tag, ids) = match change {
                Change::Add(quad) => (ADD, &quad[..]),
                Change::Remove(quad) => (REMOVE, &quad[..]),
                Change::Create(name) => (CREATE, std::slice::from_ref(name)),
                Change::Drop(name) => (DROP, std::slice::from_ref(name)),
            };
            out.push(tag);
            ids.iter().for_each(|id| varint::push(&mut out, id.0));
        }
        if delta.scopes > scopes {
            out.push(SCOPES);
            varint::push(&mut out, delta.scopes - scopes);
        }
        out
    }

    /// Notes that its changes are committed. The settled snapshots of a generation share work, so
    /// each must have the changes of the one before, and then perhaps more.
    pub fn settle(&mut self) {
        if self.delta.is_some() {
            let delta = self.delta_mut();
            delta.committed = (delta.terms.by_id.len(), delta.changes.len(), delta.scopes);
        }
    }

    /// Makes the changes of the next committed record. After an error it must be discarded.
    pub fn replay(&mut self, mut record: &[u8]) -> Result<(), MalformedRecord> {
        while let Some(&tag) = record.split_off_first() {
            self.replay_entry(tag, &mut record).ok_or(MalformedRecord)?;
        }
        self.settle();
        Ok(())
    }

    fn replay_entry(&mut self, tag: u8, bytes: &mut &[u8]) -> Option<()> {
        let end = self.end();
        let is_empty = self.quads() == 0;
        let id = |bytes: &mut &[u8]| varint::take(bytes).map(Id).filter(|&id| id < end);
        let term = |bytes: &mut &[u8]| id(bytes).filter(|id| !id.is_none());
        let quad = |bytes: &mut &[u8]| Some([term(bytes)?, term(bytes)?, term(bytes)?, id(bytes)?]);
        let delta = self.delta_mut();
        match tag {
            TERM => {
                let length = varint::take(bytes)? as usize;
                let key = bytes.split_off(..length).filter(|key| key::term(key).is_some())?;
                delta.terms.push(key, end);
            }
            ADD => delta.push(Change::Add(quad(bytes)?)),
            REMOVE if !is_empty => delta.push(Change::Remove(quad(bytes)?)),
            CREATE => delta.push(Change::Create(term(bytes)?)),
            DROP => delta.push(Change::Drop(term(bytes)?)),
            SCOPES => delta.scopes = delta.scopes.checked_add(varint::take(bytes)?)?,
            _ => return None,
        }
        Some(())
    }
}
