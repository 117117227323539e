//! Media types, their charsets and codings, and how much a client's `Accept` likes each.

use axum::http::HeaderMap;
use axum::http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use encoding_rs::Encoding;

/// The compressions that the loader knows by their content, and undoes.
pub(crate) const LOADER_CODINGS: &[&str] = &["gzip", "x-gzip", "zstd", "bzip2", "x-bzip2", "xz"];

/// The codings of `Content-Encoding` that do something, in the order in which they were applied.
/// Some programs put their charset there.
pub(crate) fn codings(headers: &HeaderMap) -> Vec<String> {
    let values = headers.get_all(CONTENT_ENCODING).into_iter();
    let names = values.flat_map(|value| value.as_bytes().split(|&byte| byte == b','));
    let names = names.map(|name| String::from_utf8_lossy(name.trim_ascii()).to_ascii_lowercase());
    names.filter(|name| !matches!(&**name, "" | "identity" | "utf-8" | "utf8")).collect()
}

/// The encoding that the XML declaration at the start of `bytes` names.
pub(crate) fn xml_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    // One that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).map(Encoding::output_encoding)
}

/// A media type or range, with its parameters.
#[derive(Clone, Copy)]
pub(crate) struct Media<'a>(pub(crate) &'a str);

impl<'a> Media<'a> {
    /// That of a message, which is empty if it has none.
    pub(crate) fn of(headers: &'a HeaderMap) -> Self {
        Self(headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default())
    }

    /// `Some(None)` if it names a charset that is unknown.
    pub(crate) fn charset(self) -> Option<Option<&'static Encoding>> {
        self.parameter("charset").map(|it| Encoding::for_label_no_replacement(it.as_bytes()))
    }

    /// The type and subtype.
    pub(crate) fn essence(self) -> &'a str {
        self.0.split(';').next().unwrap_or_default().trim()
    }

    pub(crate) fn is(self, essence: &str) -> bool {
        self.essence().eq_ignore_ascii_case(essence)
    }

    pub(crate) fn parameter(self, name: &str) -> Option<&'a str> {
        let mut pairs = self.0.split(';').skip(1).filter_map(|pair| pair.split_once('='));
        let (_, value) = pairs.find(|(it, _)| it.trim().eq_ignore_ascii_case(name))?;
        Some(value.trim().trim_matches('"'))
    }
}

/// One range of an `Accept` header.
struct Range<'a> {
    kind: &'a str,
    subtype: &'a str,
    /// In thousandths.
    quality: u16,
}

/// The ranges that a client accepts.
pub(crate) struct Accept<'a>(Vec<Range<'a>>);

impl<'a> Accept<'a> {
    /// Malformed ranges are passed over, as Java's default header needs. With no range, all goes.
    pub(crate) fn parse(headers: impl Iterator<Item = &'a str>) -> Self {
        let range = |media: Media<'a>| {
            let (kind, subtype) = media.essence().split_once('/')?;
            let quality: f32 = media.parameter("q").map_or(Ok(1.0), str::parse).ok()?;
            Some(Range { kind, subtype, quality: (quality.clamp(0.0, 1.0) * 1e3).round() as u16 })
        };
        let ranges = headers.flat_map(|header| header.split(',')).map(Media);
        let mut ranges: Vec<_> = ranges.filter_map(range).collect();
        if ranges.is_empty() {
            ranges.push(Range { kind: "*", subtype: "*", quality: 1000 });
        }
        Self(ranges)
    }

    /// Greater for a type that is liked better, and `None` for one that is not acceptable. The most
    /// specific range gives the quality. Among equals, a named type wins, and then the first named.
    pub(crate) fn liking(&self, essence: &str) -> Option<impl Ord + use<>> {
        let (kind, subtype) = essence.split_once('/')?;
        let matches = self.0.iter().rev().enumerate().filter_map(|(earliness, range)| {
            let is_kind = range.kind.eq_ignore_ascii_case(kind);
            let specificity = match range.subtype {
                "*" if range.kind == "*" => 0,
                "*" if is_kind => 1,
                named if is_kind && named.eq_ignore_ascii_case(subtype) => 2,
                _ => return None,
            };
            Some((specificity, range.quality, earliness))
        });
        let (specificity, quality, earliness) = matches.max()?;
        (quality > 0).then_some((quality, specificity, earliness))
    }
}
