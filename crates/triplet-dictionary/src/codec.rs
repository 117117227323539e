//! FSST, which replaces frequent substrings of up to eight bytes with one-byte codes.
//!
//! Training and encoding are the `fsst` crate's. Decoding is here, because it reads the table in
//! place from the mapped file and stops as soon as it has the bytes that are wanted.

use fsst::{Compressor, ESCAPE_CODE};

/// A stored table: 256 symbols of eight bytes, then their 256 lengths.
pub(crate) const TABLE_BYTES: usize = 256 * 9;
const LENGTHS: usize = 256 * 8;

pub(crate) type Table = [u8; TABLE_BYTES];

pub(crate) struct Encoder(Compressor);

impl Encoder {
    pub(crate) fn train(texts: &Vec<&[u8]>) -> Self {
        Self(Compressor::train(texts))
    }

    pub(crate) fn table(&self) -> Table {
        let mut table = [0; TABLE_BYTES];
        let symbols = self.0.symbol_table().iter().zip(self.0.symbol_lengths());
        for (code, (symbol, &length)) in symbols.enumerate().take(self.0.n_symbols()) {
            table[code * 8..][..8].copy_from_slice(&symbol.to_u64().to_le_bytes());
            table[LENGTHS + code] = length;
        }
        table
    }

    /// Replaces `codes` with the encoding of `text`.
    pub(crate) fn encode(&self, text: &[u8], codes: &mut Vec<u8>) {
        codes.clear();
        codes.reserve(2 * text.len() + 8);
        // SAFETY: at worst every byte is escaped and takes two, for which there is room, and the
        // returned length counts bytes that were written.
        unsafe {
            let length = self.0.compress_into(text, codes.spare_capacity_mut());
            codes.set_len(length);
        }
    }
}

/// Decodes `codes` into `out` from `position` until they end or `limit` is reached, and gives the
/// position after them. `out` only ever grows, and bytes after that position may be overwritten.
#[inline]
pub(crate) fn decode(
    table: &Table,
    codes: &[u8],
    out: &mut Vec<u8>,
    mut position: usize,
    limit: usize,
) -> usize {
    /// Codes that are decoded after one check for room.
    const STRIDE: usize = 64;
    let mut next = 0;
    while next < codes.len() && position < limit {
        let end = codes.len().min(next + STRIDE.min((limit - position).div_ceil(2)));
        if out.len() < position + 8 * STRIDE {
            out.resize(position + position / 4 + 8 * STRIDE + 128, 0);
        }
        let room = &mut out[..];
        while next < end {
            if let Some(eight) = codes[next..end].first_chunk::<8>().filter(|it| !has_escape(it))
                && let Some(room) = room[position..].first_chunk_mut::<72>()
            {
                let mut at = 0;
                for code in eight.map(usize::from) {
                    room[at % 64..][..8].copy_from_slice(&table[code * 8..code * 8 + 8]);
                    at += usize::from(table[LENGTHS + code].min(8));
                }
                position += at;
                next += 8;
                continue;
            }
            let code = usize::from(codes[next]);
            next += 1;
            if code == usize::from(ESCAPE_CODE) {
                room[position] = codes.get(next).copied().unwrap_or_default();
                position += 1;
                next += 1;
            } else {
                room[position..position + 8].copy_from_slice(&table[code * 8..code * 8 + 8]);
                position += usize::from(table[LENGTHS + code].min(8));
            }
        }
    }
    position
}

#[inline(always)]
fn has_escape(codes: &[u8; 8]) -> bool {
    const ONES: u64 = u64::MAX / 255;
    // An escape becomes a zero byte, the only one that borrows its top bit.
    let word = u64::from_le_bytes(*codes) ^ (ONES * u64::from(ESCAPE_CODE));
    word.wrapping_sub(ONES) & !word & (ONES << 7) != 0
}
