//! From id to term.

use oxrdf::TermRef;
use triplet_files::{Result, varint};

use crate::dictionary::Location;
use crate::{BLOCK_TERMS, Dictionary, Id, codec, key};

/// Decodes terms into a buffer of its own. It remembers its place, so repeated and ascending ids
/// are cheapest. Use one decoder with one dictionary.
#[derive(Debug, Default, Clone)]
pub struct Decoder {
    buffer: Vec<u8>,
    length: usize,
    /// The id whose entry is in the buffer.
    current: Id,
    /// Where in its block the entry after `current` starts.
    resume: usize,
    /// The block of `current`.
    block: Location,
}

/// Takes an entry off a block: the length that it shares with the one before, and its codes.
#[inline]
fn take_entry<'a>(bytes: &mut &'a [u8]) -> Option<(usize, &'a [u8])> {
    let shared = varint::take(bytes)?;
    let length = varint::take(bytes)?;
    Some((shared as usize, bytes.split_off(..length as usize)?))
}

impl Decoder {
    /// The term with this id.
    #[inline]
    pub fn term(&mut self, dictionary: &Dictionary, id: Id) -> Result<TermRef<'_>> {
        key::term(self.entry(dictionary, id)?).ok_or_else(|| dictionary.corrupt("a malformed term"))
    }

    /// The term of a key from outside the dictionary, which errors name all the same.
    pub fn copy(&mut self, dictionary: &Dictionary, key: &[u8]) -> Result<TermRef<'_>> {
        self.current = Id::NONE;
        self.buffer.resize(self.buffer.len().max(key.len()), 0);
        let copy = &mut self.buffer[..key.len()];
        copy.copy_from_slice(key);
        key::term(copy).ok_or_else(|| dictionary.corrupt("a malformed term"))
    }

    /// The text of the blank node, IRI or `xsd:string` with this id.
    #[inline]
    pub fn text(&mut self, dictionary: &Dictionary, id: Id) -> Result<&str> {
        let text = self.entry(dictionary, id)?.get(1..).and_then(|text| str::from_utf8(text).ok());
        text.ok_or_else(|| dictionary.corrupt("a malformed term"))
    }

    /// The [entry](crate::key) of the term with this id.
    #[inline]
    pub fn entry(&mut self, dictionary: &Dictionary, id: Id) -> Result<&[u8]> {
        if id != self.current || id.is_none() {
            self.decode(dictionary, id)?;
        }
        Ok(&self.buffer[..self.length])
    }

    fn decode(&mut self, dictionary: &Dictionary, id: Id) -> Result<()> {
        if id.is_none() || id >= dictionary.end() {
            return Err(dictionary.corrupt(&format!("it has no term with id {}", id.0)));
        }
        let block = (id.0 - 1) / BLOCK_TERMS;
        let place = (id.0 - 1) % BLOCK_TERMS;

        let before = std::mem::take(&mut self.current);
        let (start, count) = match id.0.checked_sub(before.0) {
            Some(ahead) if ahead <= place => (self.resume, ahead as usize),
            _ => {
                self.block = dictionary.locate(block)?;
                (0, place as usize + 1)
            }
        };
        let (bytes, table) = dictionary.block(self.block)?;
        let malformed = || dictionary.corrupt("a block of terms is malformed");
        let mut rest = bytes.get(start..).ok_or_else(malformed)?;
        if count == 1 {
            let (shared, codes) = take_entry(&mut rest)
                .filter(|it| it.0 <= self.buffer.len())
                .ok_or_else(malformed)?;
            self.length = codec::decode(table, codes, &mut self.buffer, shared, usize::MAX);
        } else {
            // Each entry says where the next starts. Touching long ones first overlaps the misses.
            if rest.len() > 1024 {
                let ahead = &rest[..rest.len() * count / BLOCK_TERMS as usize];
                std::hint::black_box(ahead.iter().step_by(64).take(256).fold(0, |a, b| a ^ b));
            }
            self.leap(table, &mut rest, count).ok_or_else(malformed)?;
        }
        self.current = id;
        self.resume = bytes.len() - rest.len();
        Ok(())
    }

    /// Takes `count` entries off a block, and decodes the last.
    fn leap(&mut self, table: &codec::Table, rest: &mut &[u8], count: usize) -> Option<()> {
        let mut bytes = *rest;
        let mut entries = [(0, &[][..]); BLOCK_TERMS as usize];
        for entry in &mut entries[..count] {
            *entry = take_entry(&mut bytes)?;
        }
        *rest = bytes;
        // An entry on the way matters only if it shares less than all that follow it, and then
        // only up to where the next such entry takes over.
        let mut needed = [(0, 0); BLOCK_TERMS as usize];
        let mut depth = 0;
        let mut limit = usize::MAX;
        for (place, &(shared, _)) in entries[..count].iter().enumerate().rev() {
            needed[depth] = (place, limit);
            depth += usize::from(shared < limit);
            limit = limit.min(shared);
        }
        for &(place, limit) in needed[..depth].iter().rev() {
            let (shared, codes) = Some(entries[place]).filter(|it| it.0 <= self.buffer.len())?;
            self.length = codec::decode(table, codes, &mut self.buffer, shared, limit);
        }
        Some(())
    }

    /// At least the first `limit` bytes of the entry that starts a block.
    pub(crate) fn head(&mut self, dictionary: &Dictionary, id: Id, limit: usize) -> Result<&[u8]> {
        let (mut bytes, table) = dictionary.block(dictionary.locate(id.0 / BLOCK_TERMS)?)?;
        let malformed = || dictionary.corrupt("a block of terms is malformed");
        let (_, codes) = take_entry(&mut bytes).ok_or_else(malformed)?;
        self.current = Id::NONE;
        let length = codec::decode(table, codes, &mut self.buffer, 0, limit);
        Ok(&self.buffer[..length])
    }
}
