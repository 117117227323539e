//! From id to term.

use oxrdf::TermRef;
use triplet_files::{Result, varint};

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
}

/// Takes an entry off a block: the length that it shares with the one before, and its codes.
#[inline]
fn take_entry<'a>(bytes: &mut &'a [u8]) -> Option<(usize, &'a [u8])> {
    let (shared, length) = (varint::take(bytes)?, varint::take(bytes)?);
    Some((shared as usize, bytes.split_off(..length as usize)?))
}

impl Decoder {
    /// The term with this id.
    #[inline]
    pub fn term(&mut self, dictionary: &Dictionary, id: Id) -> Result<TermRef<'_>> {
        key::term(self.entry(dictionary, id)?).ok_or_else(|| dictionary.corrupt("a malformed term"))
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
        let (block, place) = ((id.0 - 1) / BLOCK_TERMS, (id.0 - 1) % BLOCK_TERMS);
        let (bytes, table) = dictionary.block(block)?;
        let before = std::mem::take(&mut self.current);
        let (start, count) = match id.0.checked_sub(before.0) {
            Some(ahead) if ahead <= place => (self.resume, ahead as usize),
            _ => (0, place as usize + 1),
        };
        let malformed = || dictionary.corrupt("a block of terms is malformed");
        let mut rest = bytes.get(start..).ok_or_else(malformed)?;
        // An entry on the way matters only if it shares less than all that follow it, and then
        // only up to where the next such entry takes over. This stack keeps exactly those.
        let mut needed = [(0, &[][..]); BLOCK_TERMS as usize];
        let mut depth = 0;
        for _ in 0..count {
            let entry = take_entry(&mut rest).ok_or_else(malformed)?;
            while depth > 0 && needed[depth - 1].0 >= entry.0 {
                depth -= 1;
            }
            needed[depth] = entry;
            depth += 1;
        }
        for (index, &(shared, codes)) in needed[..depth].iter().enumerate() {
            if shared > self.buffer.len() {
                return Err(malformed());
            }
            let limit = if index + 1 < depth { needed[index + 1].0 } else { usize::MAX };
            self.length = codec::decode(table, codes, &mut self.buffer, shared, limit);
        }
        (self.current, self.resume) = (id, bytes.len() - rest.len());
        Ok(())
    }

    /// At least the first `limit` bytes of the entry that starts a block.
    pub(crate) fn head(&mut self, dictionary: &Dictionary, id: Id, limit: usize) -> Result<&[u8]> {
        let (mut bytes, table) = dictionary.block(id.0 / BLOCK_TERMS)?;
        let malformed = || dictionary.corrupt("a block of terms is malformed");
        let (_, codes) = take_entry(&mut bytes).ok_or_else(malformed)?;
        self.current = Id::NONE;
        let length = codec::decode(table, codes, &mut self.buffer, 0, limit);
        Ok(&self.buffer[..length])
    }
}
