//! Parses a chunk line by line: on the fast path where it can, and with `oxttl` where not.

use memchr::memchr2;
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};

use super::chunks::Chunk;
use super::fast::FastPath;
use crate::terms::SegmentWriter;
use crate::{Format, LoadError};

/// Adds the statements of `chunk` to `segments`, and tells how many they are.
pub(super) fn parse(chunk: &Chunk<'_>, segments: &mut SegmentWriter<'_>) -> Result<u64, LoadError> {
    let document = &*chunk.document;
    let mut fast = FastPath::new(document);
    let (mut text, mut statements) = (chunk.text, 0);
    while !text.is_empty() {
        if segments.make_room()? {
            // The ids that it remembers were those of the full table.
            fast = FastPath::new(document);
        }
        if let Some((quad, rest)) = fast.line(text, segments.table()) {
            segments.push(quad)?;
            (text, statements) = (rest, statements + 1);
            continue;
        }
        let offset = chunk.text.len() - text.len();
        let end = memchr2(b'\n', b'\r', text).unwrap_or(text.len());
        let quads = parse_line(&text[..end], document.format).map_err(|error| {
            chunk.error(offset, error.location().start.column + 1, error.message().to_owned())
        })?;
        for quad in quads {
            segments.push_parsed(quad.as_ref(), &document.blank_prefix)?;
            statements += 1;
        }
        text = text.get(end + 1..).unwrap_or_default();
    }
    Ok(statements)
}

fn parse_line(line: &[u8], format: Format) -> Result<Vec<Quad>, TurtleSyntaxError> {
    match format {
        _ if line.is_empty() => Ok(Vec::new()),
        Format::NTriples => {
            let triples = NTriplesParser::new().for_slice(line);
            triples.map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))).collect()
        }
        _ => NQuadsParser::new().for_slice(line).collect(),
    }
}
