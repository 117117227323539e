//! Content sniffing: what the first bytes of an input say that it is.

use std::io::{self, ErrorKind};

use memchr::{memmem, memrchr2};
use oxttl::{NQuadsParser, TriGParser};

use crate::Format;
use crate::format::is_directive;

pub(super) enum ContentType {
    Rdf(Format),
    Html,
    /// With no sign of JSON-LD.
    Json,
    /// With no sign of RDF/XML.
    Xml,
    Unknown,
}

/// Refuses what stands in for a dump, or has dumps inside.
pub(super) fn refuse_container(head: &[u8]) -> io::Result<()> {
    let is_tar = matches!(head.get(257..264), Some(b"ustar  " | b"ustar\x000"));
    let message = match head {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
            "it is a zip archive; unpack it and load the folder"
        }
        [b'7', b'z', 0xbc, 0xaf, ..] => "it is a 7z archive; unpack it and load the folder",
        // A header has NULs after the name, which text that only mentions `ustar` has not.
        _ if is_tar && head[..257].contains(&0) => {
            "it is a tar archive; unpack it and load the folder"
        }
        _ if head.starts_with(b"version https://git-lfs.github.com/spec/") => {
            "it is a Git LFS pointer, not the data; fetch that with `git lfs pull`"
        }
        _ if head.starts_with(b"$HDT") => "it is HDT, which is not supported; convert it",
        _ => return Ok(()),
    };
    Err(io::Error::new(ErrorKind::InvalidData, message))
}

pub(super) fn is_html(head: &[u8]) -> bool {
    let mut rest = head.trim_ascii_start();
    while let Some(end) = [("<?", "?>"), ("<!--", "-->")].iter().find_map(|(start, end)| {
        let found = rest.starts_with(start.as_bytes()).then(|| memmem::find(rest, end.as_bytes()));
        Some(found?? + end.len())
    }) {
        rest = rest[end..].trim_ascii_start();
    }
    let starts = |tag: &str| {
        rest.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag.as_bytes()))
    };
    // `<html>` and `<head>` are relative IRIs too, so an end tag must follow.
    let has_end_tag = || {
        let lower = rest.to_ascii_lowercase();
        ["</html>", "</head>", "</title>", "</body>"]
            .iter()
            .any(|tag| memmem::find(&lower, tag.as_bytes()).is_some())
    };
    starts("<!doctype html")
        || starts("<html ")
        || (["<html", "<head", "<body"].into_iter().any(starts) && has_end_tag())
}

/// `is_whole` tells that nothing follows `head`.
pub(super) fn content(head: &[u8], is_whole: bool) -> ContentType {
    let has = |text: &str| memmem::find(head, text.as_bytes()).is_some();
    let start = head.trim_ascii_start();
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    let first_tag = start.split(|&byte| byte == b'>').next().unwrap_or_default();
    match [marks.next(), marks.next(), marks.next()] {
        _ if is_html(head) => ContentType::Html,
        [Some(b'['), Some(b']'), None] => ContentType::Rdf(Format::JsonLd),
        [Some(b'{'), Some(b'"'), _] | [Some(b'['), Some(b'{'), _] => match has("\"@") {
            true => ContentType::Rdf(Format::JsonLd),
            false => ContentType::Json,
        },
        [Some(b'<'), second, _]
            if start.starts_with(b"<?xml")
                || second == Some(&b'!')
                || memmem::find_iter(first_tag, "xmlns")
                    .any(|at| first_tag[at - 1].is_ascii_whitespace())
                || (is_whole && is_one_element(start)) =>
        {
            match has("http://www.w3.org/1999/02/22-rdf-syntax-ns#") {
                true => ContentType::Rdf(Format::RdfXml),
                false => ContentType::Xml,
            }
        }
        _ => {
            let whole_lines = memrchr2(b'\n', b'\r', head).filter(|_| !is_whole);
            let text = &head[..whole_lines.map_or(head.len(), |last| last + 1)];
            lines_or_turtle(text).map_or(ContentType::Unknown, ContentType::Rdf)
        }
    }
}

/// Whether it ends with the end tag of its first tag. No document of Turtle's kin ends so.
fn is_one_element(text: &[u8]) -> bool {
    let mut parts = text[1..].split(|&byte| byte == b'>' || byte.is_ascii_whitespace());
    text.trim_ascii_end().ends_with(&[b"</", parts.next().unwrap_or_default(), b">"].concat())
}

/// N-Quads and TriG stand for N-Triples and Turtle too, which they include.
fn lines_or_turtle(text: &[u8]) -> Option<Format> {
    let lines = text.split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii);
    let lines: Vec<_> = lines.filter(|line| !matches!(line, [] | [b'#', ..])).collect();
    let is_quad = |line: &[u8]| NQuadsParser::new().lenient().for_slice(line).all(|it| it.is_ok());
    let quads = lines.iter().filter(|line| is_quad(line)).count();
    let is_turtle = || {
        let mut parser = TriGParser::new().lenient().low_level();
        parser.extend_from_slice(text);
        parser.extend_from_slice(b"\n");
        let mut results = std::iter::from_fn(|| parser.parse_next());
        results.next().is_some_and(|first| first.is_ok()) && results.all(|it| it.is_ok())
    };
    match lines.first() {
        Some(first) if quads < lines.len() && (is_directive(first) || is_turtle()) => {
            Some(Format::TriG)
        }
        Some([b'<', ..] | [b'_', b':', ..]) => Some(Format::NQuads),
        _ => (2 * quads >= lines.len()).then_some(Format::NQuads),
    }
}
