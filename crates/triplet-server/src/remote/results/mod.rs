//! SPARQL results as endpoints write them. The readers are lenient about what cannot change the
//! rows, and strict about the end: a document is whole, and nothing follows it.

mod json;
mod json_lexer;
mod row;
mod xml;

use std::cell::Cell;
use std::collections::HashSet;
use std::io::{self, BufReader, Read};
use std::iter;
use std::rc::Rc;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use triplet::model::Variable;
use triplet::{ServiceError, Solution};

use self::row::{Fallible, Row, Rows};
use super::content::{Reader, Transcoded, peek, quoted};
use super::partial::cut_at;
use crate::media::{Media, xml_encoding};

/// So many bytes tell the format and the encoding.
const START_BYTES: u64 = 256;

/// The solutions in `bytes`, none of which may take more than `memory`. Reaching `row_limit` is an
/// error. The content tells the format, since `media` is often generic or wrong.
pub(super) fn read(
    bytes: Reader,
    media: Media<'_>,
    row_limit: Option<u64>,
    memory: usize,
) -> Fallible<impl Iterator<Item = Fallible<Solution>> + use<>> {
    let room = Rc::new(Cell::new(memory));
    let mut rows = Some(open(bytes, media, Rc::clone(&room)).map_err(unreadable)?);
    let mut variables = Arc::default();
    let mut count = 0;
    Ok(iter::from_fn(move || {
        room.set(memory);
        let mut reader = rows.take()?;
        let Some(row) = reader.next_row().transpose() else {
            return row_limit.filter(|&limit| count >= limit).map(|it| Err(cut_at(it).into()));
        };
        count += 1;
        let solution = row.and_then(|row| solution(row, &mut variables)).map_err(unreadable);
        rows = solution.is_ok().then_some(reader);
        Some(solution)
    }))
}

fn open(bytes: Reader, media: Media<'_>, room: Rc<Cell<usize>>) -> Fallible<Box<dyn Rows>> {
    let (start, mut bytes) = peek(bytes, START_BYTES)?;
    let mut labelled = media.charset().flatten();
    let encoding = match Encoding::for_bom(&start) {
        Some((encoding, length)) => {
            bytes.read_exact(&mut [0; 3][..length])?;
            labelled = None;
            encoding
        }
        // Servlet containers add a charset of their own to whatever is written. So a claim of
        // UTF-8 prevails, which is also the one that cannot be wrong unnoticed.
        None if start.trim_ascii_start().starts_with(b"<") => match xml_encoding(&start) {
            Some(declared) if declared == UTF_8 => UTF_8,
            declared => labelled.or(declared).unwrap_or(UTF_8),
        },
        None => labelled.filter(|it| !it.is_ascii_compatible()).unwrap_or(UTF_8),
    };
    if encoding != UTF_8 {
        bytes = Box::new(Transcoded::new(bytes, encoding));
    }
    let (start, bytes) = peek(bytes, START_BYTES)?;
    let text = BufReader::with_capacity(32 << 10, Metered { inner: bytes, room });
    match start.trim_ascii_start().first() {
        Some(b'<') => Ok(Box::new(xml::Results::open(text)?)),
        None if start.is_empty() => Err("it is empty".into()),
        None if media.essence().ends_with("xml") => Ok(Box::new(xml::Results::open(text)?)),
        Some(b'{') | None => Ok(Box::new(json::Results::open(text, labelled)?)),
        Some(_) => {
            Err(format!("it is {:?}, and not SPARQL results: {}", media.0, quoted(&start)).into())
        }
    }
}

/// Each solution has the variables that it binds, since a head may come last or leave some out.
/// `known` are those of the one before.
fn solution(row: Row, known: &mut Arc<[Variable]>) -> Fallible<Solution> {
    fn bare(name: &str) -> &str {
        name.strip_prefix(['?', '$']).unwrap_or(name)
    }
    let names = || row.iter().map(|(name, _)| bare(name));
    if !names().eq(known.iter().map(Variable::as_str)) {
        let mut seen = HashSet::new();
        if let Some(name) = names().find(|&name| !seen.insert(name)) {
            return Err(format!("a solution binds ?{name:.100} twice").into());
        }
        *known = names().map(Variable::new_unchecked).collect();
    }
    let terms = Vec::from_iter(row.into_iter().map(|(_, term)| Some(term)));
    Ok((Arc::clone(known), terms).into())
}

fn unreadable(error: ServiceError) -> ServiceError {
    format!("its answer cannot be read: {error}").into()
}

/// Fails once the shared count of bytes is used up, since a reader holds a solution whole.
struct Metered {
    inner: Reader,
    room: Rc<Cell<usize>>,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.room.get() == 0 {
            return Err(io::Error::other("one solution is larger than the memory budget"));
        }
        let count = self.inner.read(buffer)?;
        self.room.set(self.room.get().saturating_sub(count));
        Ok(count)
    }
}
