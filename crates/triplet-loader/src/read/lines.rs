//! Parses a chunk line by line: on the fast path where it can, and with `oxttl` where not.

use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};

use super::chunks::Chunk;
use super::document::{Document, SyntaxError, TextPosition, first_line, line_ends};
use super::fast_path::FastPath;
use super::lexer::LineLexer;
use super::rejects::Reject;
use super::validate;
use crate::format::{BYTE_ORDER_MARK, is_directive};
use crate::terms::SegmentWriter;
use crate::{Format, LoadError, Remedy};

/// Adds the statements of `chunk` to `segments` and its bad lines to `rejects`. Tells how many
/// the statements are.
pub(super) fn parse(
    chunk: &Chunk<'_>,
    segments: &mut SegmentWriter<'_>,
    rejects: &mut Vec<Reject>,
) -> Result<u64, LoadError> {
    let document = &*chunk.document;
    let mut fast = FastPath::new(document);
    let mut text = chunk.text;
    let mut statements = 0;
    // The line that starts at this offset has this number.
    let mut counted = 0;
    let mut number = chunk.first_line;
    while !text.is_empty() {
        if segments.make_room()? {
            // The ids that it remembers were those of the full interner.
            fast = FastPath::new(document);
        }
        let terms = segments.interner().end();
        if let Some((quad, rest)) = fast.line(text, segments.interner()) {
            segments.push(quad)?;
            text = rest;
            statements += 1;
            continue;
        }
        let (length, with_end) = first_line(text);
        let line = &text[..length];
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        match quads(document, line) {
            Ok(quads) => {
                for quad in quads {
                    segments.push_parsed(quad.as_ref(), &document.blank_prefix)?;
                    statements += 1;
                }
            }
            Err(error) => {
                let offset = chunk.text.len() - text.len();
                number += line_ends(&chunk.text[counted..offset]);
                counted = offset;
                let error = document.misencoded(line).unwrap_or(error).or(Remedy::SkipErrors);
                let error = document.malformed(TextPosition::line(number), line, error);
                if !document.skip_errors {
                    return Err(error.into());
                }
                rejects.push(Reject { error, text: line.to_vec() });
                // The fast path has interned the terms before the error, which no quad uses.
                segments.interner().truncate(terms);
                fast = FastPath::new(document);
            }
        }
        text = &text[with_end..];
    }
    Ok(statements)
}

/// The statements of a line that the fast path did not take.
fn quads(document: &Document, line: &[u8]) -> Result<Vec<Quad>, SyntaxError> {
    let refusal = match with_oxttl(line, document.format, false) {
        Ok(quads) => return Ok(quads),
        Err(error) => error,
    };
    let mut lexed = LineLexer::default().line(line)?;
    if let Some(error) = lexed.unclosed.take() {
        return Err(error);
    }
    // A file without a final line end was joined to one with a mark.
    if !lexed.marks.is_empty() {
        let mut all = Vec::new();
        let mut start = 0;
        for end in lexed.marks.into_iter().chain([line.len()]) {
            let part = quads(document, &line[start..end]);
            all.extend(part.map_err(|error| SyntaxError { at: start + error.at, ..error })?);
            start = end + BYTE_ORDER_MARK.len();
        }
        return Ok(all);
    }
    let located = |error: &TurtleSyntaxError| {
        SyntaxError::new(error.location().start.offset as usize, error.message())
    };
    let mut quads = match with_oxttl(&lexed.respelled(line, true), document.format, true) {
        Ok(quads) => quads,
        Err(_) if is_directive(line) => {
            return Err(
                SyntaxError::new(0, "only Turtle and TriG have directives").or(Remedy::Format)
            );
        }
        Err(_)
            if document.format == Format::NTriples
                && with_oxttl(line, Format::NQuads, false).is_ok() =>
        {
            let at = located(&refusal).at;
            return Err(SyntaxError::new(at, "only N-Quads has a graph here").or(Remedy::Format));
        }
        // The strict refusal may be of a term that the options allow.
        Err(error) if lexed.oddities.is_empty() => return Err(located(&error)),
        Err(_) => return Err(located(&refusal)),
    };
    let mut is_allowed = document.lenient;
    for quad in &mut quads {
        is_allowed |= validate::quad(document, quad, line)?;
    }
    if is_allowed { Ok(quads) } else { Err(located(&refusal).or(Remedy::Lenient)) }
}

fn with_oxttl(line: &[u8], format: Format, lenient: bool) -> Result<Vec<Quad>, TurtleSyntaxError> {
    match format {
        _ if line.is_empty() => Ok(Vec::new()),
        Format::NTriples => {
            let parser = NTriplesParser::new();
            let triples = if lenient { parser.lenient() } else { parser }.for_slice(line);
            triples.map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))).collect()
        }
        _ if lenient => NQuadsParser::new().lenient().for_slice(line).collect(),
        _ => NQuadsParser::new().for_slice(line).collect(),
    }
}
