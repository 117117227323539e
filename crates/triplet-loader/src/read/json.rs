//! JSON-LD, one top-level object at a time: alone, in an array, or one after another.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::sync::Arc;

use memchr::memmem;
use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdSyntaxError};
use oxrdf::{BlankNodeRef, GraphName, Quad, TermRef};

use super::document::{Document, Flaw, MAX_PIECE, Place};
use super::statements::{Parsed, Parser};
use super::vet;
use crate::input::Reader;
use crate::options::Callback;
use crate::{LoadError, Remedy};

/// The parser recurses, and its time grows with the square of the depth.
const MAX_NESTING: usize = 128;

/// How many different keys without a meaning are reported.
const MAX_UNMAPPED: usize = 20;

/// What came last outside the objects.
#[derive(Clone, Copy, PartialEq)]
enum Outside {
    NoArray,
    Bracket,
    Element,
    Comma,
}

pub(super) struct JsonLd {
    document: Arc<Document>,
    reader: BufReader<Reader>,
    outside: Outside,
    /// The last object with what stood before it, and where that starts.
    text: Vec<u8>,
    place: Place,
    ready: std::vec::IntoIter<Quad>,
    unmapped: BTreeSet<String>,
    on_ignored: Option<Callback<String>>,
}

impl Parser for JsonLd {
    fn next(&mut self) -> Result<Option<Parsed>, LoadError> {
        loop {
            if let Some(quad) = self.ready.next() {
                return Ok(Some(Parsed::Quad(quad)));
            }
            let Some(start) = self.read_object()? else { return Ok(None) };
            let object = &self.text[start..];
            let ignore = |key: &str| {
                if let Some(report) = &self.on_ignored
                    && self.unmapped.len() < MAX_UNMAPPED
                    && self.unmapped.insert(key.to_owned())
                {
                    report(format!("the unmapped key {key:?} of {}", self.document.name));
                }
            };
            let quads = quads(&self.document, object, ignore).map_err(|flaw| {
                let flaw = self.document.misencoded(object).unwrap_or(flaw);
                self.document.fatal(self.place, &self.text, Flaw { at: start + flaw.at, ..flaw })
            });
            self.ready = quads?.into_iter();
        }
    }
}

impl JsonLd {
    pub(super) fn new(
        document: Arc<Document>,
        reader: Reader,
        on_ignored: Option<Callback<String>>,
    ) -> Self {
        let (reader, place, (text, ready, unmapped)) =
            (BufReader::new(reader), Place::line(1), Default::default());
        Self {
            document,
            reader,
            outside: Outside::NoArray,
            text,
            place,
            ready,
            unmapped,
            on_ignored,
        }
    }

    /// Reads up to the end of the next object, and tells where in the text that starts.
    fn read_object(&mut self) -> Result<Option<usize>, LoadError> {
        self.place = self.place.after(&self.text);
        self.text.clear();
        let (mut start, mut depth, mut in_string, mut is_escaped) = (0, 0, false, false);
        let flaw = 'read: loop {
            let bytes = self.reader.fill_buf().map_err(|error| self.document.unreadable(error))?;
            let (before, count) = (self.text.len(), bytes.len());
            self.text.extend_from_slice(bytes);
            match count {
                0 if depth == 0 && self.outside == Outside::NoArray => return Ok(None),
                0 => {
                    let end = self.text.trim_ascii_end().len();
                    break Flaw::new(end, "the input ends before its brackets are closed");
                }
                _ if before > MAX_PIECE => break Flaw::too_long(start, "this object"),
                _ => {}
            }
            for at in before..self.text.len() {
                use Outside::{Bracket, Comma, Element, NoArray};
                match (self.text[at], depth, self.outside) {
                    _ if is_escaped => is_escaped = false,
                    (b'\\', ..) if in_string => is_escaped = true,
                    (b'"', 1.., _) => in_string = !in_string,
                    _ if in_string => {}
                    (b'{' | b'[', MAX_NESTING, _) => break 'read Flaw::too_deep(at, MAX_NESTING),
                    (b'{' | b'[', 1.., _) => depth += 1,
                    (b'}' | b']', 1, outside) => {
                        self.outside = if outside == NoArray { NoArray } else { Element };
                        self.reader.consume(at + 1 - before);
                        self.text.truncate(at + 1);
                        return Ok(Some(start));
                    }
                    (b'}' | b']', 2.., _) => depth -= 1,
                    (_, 1.., _) | (b' ' | b'\t' | b'\n' | b'\r', ..) => {}
                    // The bytes of a byte-order mark, where files were joined.
                    (0xef | 0xbb | 0xbf, _, NoArray) => {}
                    (b'{', _, NoArray | Bracket | Comma) => (start, depth) = (at, 1),
                    (b'[', _, NoArray) => self.outside = Bracket,
                    (b',', _, Element) => self.outside = Comma,
                    (b']', _, Bracket | Element) => self.outside = NoArray,
                    (.., Element) => break 'read Flaw::new(at, "expected `,` or `]`"),
                    _ => break 'read Flaw::new(at, "expected a JSON object"),
                }
            }
            self.reader.consume(count);
        };
        Err(self.document.fatal(self.place, &self.text, flaw))
    }
}

/// The statements of an object. `ignore` is given each key that no context maps.
fn quads(
    document: &Document,
    object: &[u8],
    mut ignore: impl FnMut(&str),
) -> Result<Vec<Quad>, Flaw> {
    // Strictly, the parser would drop each statement with an invalid term and say nothing.
    let mut quads = parse(JsonLdParser::new().lenient(), document, object)?;
    let all = quads.len();
    quads.retain(|quad| {
        let key = quad.predicate.as_str();
        vet::has_scheme(key) || {
            ignore(key);
            false
        }
    });
    if quads.len() == all {
        quads.iter_mut().try_for_each(|quad| vet::quad(document, quad, object).map(drop))?;
        return Ok(quads);
    }
    // Only the strict parser leaves out what is under such a key, so no term may be invalid.
    let (name, blank_prefix, base) = (String::new(), String::new(), document.base.clone());
    let strict = Document { name, blank_prefix, base, lenient: false, ..*document };
    for quad in &mut quads {
        if let Some(label) = invalid_label(quad) {
            let message =
                format!("the label _:{label} is invalid in an object that has unmapped keys");
            return Err(Flaw::new(0, message));
        }
        vet::quad(&strict, quad, object).map_err(|mut flaw| {
            if document.lenient && flaw.remedy.take_if(|it| *it == Remedy::Lenient).is_some() {
                flaw.message += ", and cannot be kept in an object that has unmapped keys";
            }
            flaw
        })?;
    }
    parse(JsonLdParser::new(), document, object)
}

fn invalid_label(quad: &Quad) -> Option<&str> {
    let graph = match &quad.graph_name {
        GraphName::BlankNode(node) => Some(node.into()),
        _ => None,
    };
    let terms = [Some(quad.subject.as_ref().into()), Some(quad.object.as_ref()), graph];
    terms.into_iter().flatten().find_map(|term| match term {
        TermRef::BlankNode(node) => {
            BlankNodeRef::new(node.as_str()).is_err().then(|| node.as_str())
        }
        _ => None,
    })
}

fn parse(mut parser: JsonLdParser, document: &Document, object: &[u8]) -> Result<Vec<Quad>, Flaw> {
    if let Some(base) = &document.base {
        parser = parser.with_base_iri(base.as_str()).map_err(|it| Flaw::new(0, it.to_string()))?;
    }
    parser.for_slice(object).map(|quad| quad.map_err(|error| refusal(&error, object))).collect()
}

fn refusal(error: &JsonLdSyntaxError, object: &[u8]) -> Flaw {
    let message = error.to_string();
    match (error.location(), error.code()) {
        // The message starts by giving the place too.
        (Some(place), _) => Flaw::new(
            place.start.offset as usize,
            message.split_once(": ").map_or(&*message, |(_, rest)| rest),
        ),
        (None, Some(JsonLdErrorCode::LoadingRemoteContextFailed)) => Flaw::new(
            memmem::find(object, b"\"@context\"").unwrap_or(0),
            "a remote context is never fetched; put its content in place of its URL",
        ),
        (None, _) => Flaw::new(0, message),
    }
}
