//! From any character encoding to UTF-8.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::peek_reader::PeekReader;

/// An XML declaration ends within this many bytes.
const DECLARATION: usize = 256;

/// A character encoding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    pub(crate) const UTF_8: Self = Self(&encoding_rs::UTF_8_INIT);

    /// The encoding with this label in the WHATWG Encoding Standard, such as `windows-1252`,
    /// `latin1` or `shift_jis`.
    pub fn for_label(label: &str) -> Option<Self> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        // People also write `latin-1` and `utf_8`.
        let respelled = || find(&label.replace('_', "-")).or_else(|| find(&label.replace('-', "")));
        find(label).or_else(respelled).map(Self)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// The text as UTF-8 without its byte-order mark, and what it was. A mark outranks `chosen`, which
/// outranks an XML declaration.
pub(super) fn decoded(
    mut bytes: PeekReader,
    chosen: Option<Encoding>,
) -> io::Result<(PeekReader, Encoding)> {
    let head = bytes.peek(DECLARATION)?;
    let (encoding, mark) = match (head, encoding_rs::Encoding::for_bom(head), chosen) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..], ..) => {
            return Err(io::Error::new(ErrorKind::InvalidData, "it is UTF-32; save it as UTF-8"));
        }
        (_, Some(marked), _) => marked,
        // Every syntax starts with an ASCII character other than NUL.
        ([1..0x80, 0, ..], ..) => (UTF_16LE, 0),
        ([0, 1..0x80, ..], ..) => (UTF_16BE, 0),
        (_, _, Some(chosen)) => (chosen.0, 0),
        _ => (declared(&head[..head.len().min(DECLARATION)])?.unwrap_or(UTF_8), 0),
    };
    bytes.consume(mark);
    if encoding != UTF_8 {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        let transcoder = Transcoder { bytes, decoder, text: Vec::new(), taken: 0 };
        bytes = PeekReader::new(Box::new(transcoder));
    }
    Ok((bytes, Encoding(encoding)))
}

fn declared(head: &[u8]) -> io::Result<Option<&'static encoding_rs::Encoding>> {
    let head = String::from_utf8_lossy(head);
    let label = || {
        let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
        declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    };
    let Some(label) = label() else { return Ok(None) };
    let message = format!("it declares the encoding {label:?}, which is unknown");
    let found =
        Encoding::for_label(label).ok_or(io::Error::new(ErrorKind::InvalidData, message))?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Ok(Some(found.0.output_encoding()))
}

/// Writes `0xFF`, which UTF-8 never holds, for a malformed sequence. The parser then names its line.
struct Transcoder {
    bytes: PeekReader,
    /// `None` after the end.
    decoder: Option<Decoder>,
    text: Vec<u8>,
    taken: usize,
}

impl Read for Transcoder {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.text.len()
            && let Some(decoder) = &mut self.decoder
        {
            let bytes = self.bytes.fill_buf()?;
            let is_last = bytes.is_empty();
            let bytes = &bytes[..bytes.len().min(4096)];
            self.text.resize(3 * bytes.len() + 16, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut self.text, is_last);
            self.bytes.consume(read);
            self.text.truncate(written);
            self.taken = 0;
            match result {
                DecoderResult::Malformed(..) => self.text.push(0xff),
                DecoderResult::InputEmpty if is_last => self.decoder = None,
                DecoderResult::InputEmpty | DecoderResult::OutputFull => {}
            }
        }
        let count = (&self.text[self.taken..]).read(out)?;
        self.taken += count;
        Ok(count)
    }
}
