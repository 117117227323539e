//! What all morsels of one input share, and how a syntax error gets its line, column and excerpt.

use memchr::{memchr_iter, memchr2, memrchr2};
use oxiri::Iri;

use crate::{Encoding, Excerpt, Format, LoadError, Malformed, Options, Remedy};

/// The most bytes in a line, or in anything else that must be held whole to be parsed.
pub(super) const MAX_BUFFERED: usize = 256 << 20;
/// How deep Turtle's brackets and XML's elements may nest.
pub(super) const MAX_NESTING: usize = 10_000;
/// The most characters that an error shows on each side of its position, and of a parser's message.
const EXCERPT: usize = 100;
const MESSAGE: usize = 300;

#[derive(Debug)]
pub(super) struct Document {
    pub(super) name: String,
    pub(super) format: Format,
    pub(super) encoding: Encoding,
    /// What its blank node labels are prefixed with in the store.
    pub(super) blank_prefix: String,
    pub(super) base: Option<Iri<String>>,
    pub(super) lenient: bool,
    pub(super) skip_errors: bool,
}

/// Something wrong at an offset in a piece of text.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct SyntaxError {
    pub(super) at: usize,
    pub(super) message: String,
    pub(super) remedy: Option<Remedy>,
}

impl SyntaxError {
    pub(super) fn new(at: usize, message: impl Into<String>) -> Self {
        Self { at, message: message.into(), remedy: None }
    }

    pub(super) fn too_long(at: usize, what: &str) -> Self {
        Self::new(at, format!("{what} is over the limit of {} MiB", MAX_BUFFERED >> 20))
    }

    pub(super) fn too_deep(at: usize, limit: usize) -> Self {
        Self::new(at, format!("the nesting is over the limit of {limit} levels"))
    }

    /// Sets the remedy, unless it has one.
    pub(super) fn or(self, remedy: Remedy) -> Self {
        Self { remedy: self.remedy.or(Some(remedy)), ..self }
    }
}

/// A line and a character in it, counted from 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct TextPosition {
    pub(super) line: u64,
    pub(super) column: u64,
}

impl TextPosition {
    pub(super) fn line(line: u64) -> Self {
        Self { line, column: 1 }
    }

    /// The position that follows `text`, if that starts here.
    pub(super) fn after(self, text: &[u8]) -> Self {
        let characters = |text: &[u8]| text.iter().filter(|&&b| b & 0xc0 != 0x80).count() as u64;
        match memrchr2(b'\n', b'\r', text) {
            Some(end) => {
                Self { line: self.line + line_ends(text), column: 1 + characters(&text[end + 1..]) }
            }
            None => Self { column: self.column + characters(text), ..self },
        }
    }
}

impl Document {
    pub(super) fn new(name: String, format: Format, scope: u64, options: &Options) -> Self {
        let base = options.base_iri.as_ref().map(|iri| Iri::parse_unchecked(iri.as_str().into()));
        Self {
            name,
            format,
            encoding: Encoding::UTF_8,
            blank_prefix: format!("b{scope}_"),
            base,
            lenient: options.lenient,
            skip_errors: options.skip_errors,
        }
    }

    pub(super) fn unreadable(&self, source: std::io::Error) -> LoadError {
        LoadError::Input { input: self.name.clone(), source }
    }

    /// Fails, unless the load is lenient. It is for a broken rule that leaves no doubt of what
    /// is meant.
    pub(super) fn tolerate(&self, rule: impl std::fmt::Display) -> Result<(), SyntaxError> {
        if self.lenient {
            Ok(())
        } else {
            Err(SyntaxError::new(0, rule.to_string()).or(Remedy::Lenient))
        }
    }

    /// The error of `text` that is not UTF-8. It explains whatever else a parser finds there.
    pub(super) fn misencoded(&self, text: &[u8]) -> Option<SyntaxError> {
        let at = str::from_utf8(text).err()?.valid_up_to();
        let message = match self.encoding {
            utf8 if utf8 == Encoding::UTF_8 => format!(
                "the byte 0x{:02X} is not UTF-8; the likely cause is a legacy code page, such as \
                 windows-1252",
                text[at]
            ),
            other => format!("these bytes are not valid in {other}"),
        };
        Some(SyntaxError::new(at, message).or(Remedy::Encoding))
    }

    /// Locates an error in `text`, which starts at `start`.
    pub(super) fn malformed(
        &self,
        start: TextPosition,
        text: &[u8],
        error: SyntaxError,
    ) -> Box<Malformed> {
        let (before, after) = text.split_at(error.at.min(text.len()));
        let TextPosition { line, column } = start.after(before);
        // A character has at most four bytes.
        let before = &before[before.len().saturating_sub(4 * EXCERPT + 8)..];
        let after = &after[..after.len().min(4 * EXCERPT + 8)];
        let before = &before[memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1)..];
        let after = &after[..memchr2(b'\n', b'\r', after).unwrap_or(after.len())];
        let before = cut(String::from_utf8_lossy(before).chars().rev(), EXCERPT);
        let excerpt = Excerpt {
            before: before.chars().rev().collect(),
            after: cut(String::from_utf8_lossy(after).chars(), EXCERPT),
        };
        let input = self.name.clone();
        let message = cut(error.message.chars(), MESSAGE);
        Box::new(Malformed { input, line, column, message, excerpt, remedy: error.remedy })
    }

    /// The same, for an error that ends the load even if errors are being skipped.
    pub(super) fn fatal(&self, start: TextPosition, text: &[u8], error: SyntaxError) -> LoadError {
        let mut error = self.malformed(start, text, error);
        if self.skip_errors {
            error.message += " (this error cannot be skipped)";
        }
        error.into()
    }
}

fn cut(mut characters: impl Iterator<Item = char>, most: usize) -> String {
    let mut text: String = characters.by_ref().take(most).collect();
    text.extend(characters.next().map(|_| '…'));
    text
}

/// A line ends with LF, CR, or CR and LF.
pub(super) fn line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}

/// The length of the first line of `text`, without its end and with it.
pub(super) fn first_line(text: &[u8]) -> (usize, usize) {
    match memchr2(b'\n', b'\r', text) {
        Some(end) => (end, end + 1 + usize::from(text[end..].starts_with(b"\r\n"))),
        None => (text.len(), text.len()),
    }
}
