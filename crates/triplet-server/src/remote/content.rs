//! The bytes of a response, with their compression and their character encoding undone.

use std::io::{self, Cursor, ErrorKind, Read};

use axum::http::HeaderMap;
use encoding_rs::{Decoder, DecoderResult, Encoding};
use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use crate::media::codings;

/// So much of what was not expected is quoted.
pub(super) const QUOTED_BYTES: usize = 300;
/// More layers of compression than this are no accident.
const MOST_CODINGS: usize = 3;

pub(super) type Reader = Box<dyn Read + Send>;

/// The start of some bytes, as one line.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(QUOTED_BYTES)]);
    let words = text.split(|it: char| it.is_whitespace() || it.is_control());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// The first bytes, and a reader that still has them.
pub(super) fn peek(mut reader: Reader, count: u64) -> io::Result<(Vec<u8>, Reader)> {
    let mut start = Vec::new();
    reader.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// The body without its `Content-Encoding`, but for the codings that the caller undoes itself.
pub(super) fn unpacked(headers: &HeaderMap, body: ureq::Body, kept: &[&str]) -> io::Result<Reader> {
    let mut reader: Reader = Box::new(body.into_reader());
    for (layer, coding) in codings(headers).iter().rev().enumerate() {
        let (start, packed) = peek(reader, 2)?;
        reader = match (coding.as_str(), &start[..]) {
            _ if layer == MOST_CODINGS => return Err(io::Error::other("it is packed too often")),
            ("gzip" | "x-gzip", [0x1f, ..]) => Box::new(MultiGzDecoder::new(packed)),
            // A proxy has unpacked it, and left the header.
            ("gzip" | "x-gzip", _) => packed,
            ("deflate", &[method, flags])
                if method & 0xf == 8 && u16::from_be_bytes([method, flags]) % 31 == 0 =>
            {
                Box::new(ZlibDecoder::new(packed))
            }
            // Some servers leave out the header of zlib.
            ("deflate", _) => Box::new(DeflateDecoder::new(packed)),
            (other, _) if kept.contains(&other) => packed,
            (other, _) => {
                return Err(io::Error::other(format!("its Content-Encoding {other:?} is unknown")));
            }
        };
    }
    Ok(reader)
}

/// Text in another encoding, as UTF-8. A byte that breaks the encoding's rules is an error.
pub(super) struct Transcoded {
    inner: Reader,
    /// `None` after the end.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl Transcoded {
    pub(super) fn new(inner: Reader, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        Self { inner, decoder, decoded: Cursor::default() }
    }
}

impl Read for Transcoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut raw = [0; 4096];
        while self.decoded.position() == self.decoded.get_ref().len() as u64
            && let Some(decoder) = &mut self.decoder
        {
            let count = self.inner.read(&mut raw)?;
            let room = decoder.max_utf8_buffer_length_without_replacement(count);
            let mut text = String::with_capacity(room.unwrap_or_default());
            let (outcome, _) =
                decoder.decode_to_string_without_replacement(&raw[..count], &mut text, count == 0);
            let name = decoder.encoding().name();
            self.decoder.take_if(|_| count == 0);
            if outcome != DecoderResult::InputEmpty {
                return Err(io::Error::new(ErrorKind::InvalidData, format!("it is not {name}")));
            }
            self.decoded = Cursor::new(text.into_bytes());
        }
        self.decoded.read(buffer)
    }
}
