//! SPARQL results as XML 1.0. `sparesults` writes carriage returns, which a reader turns into
//! newlines, and control characters, which make the document ill-formed.

use std::io::Write;

use oxrdf::vocab::xsd;
use oxrdf::{TermRef, Variable};

use super::Solutions;
use super::rows::{self, RowFormat};
use crate::{Error, Result};

const START: &[u8] =
    br#"<?xml version="1.0"?><sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>"#;

/// The start tag of each variable's binding.
struct Xml(Vec<Vec<u8>>);

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Content,
    Attribute,
}

pub(super) fn write(solutions: Solutions, writer: &mut impl Write) -> Result<()> {
    let tags = |name: &str, end: &str| -> Vec<Vec<u8>> {
        let tag = |variable: &Variable| format!(r#"<{name} name="{}"{end}"#, variable.as_str());
        solutions.variables().iter().map(|variable| tag(variable).into_bytes()).collect()
    };
    let head = [START, &tags("variable", "/>").concat(), b"</head><results>"].concat();
    let format = Xml(tags("binding", ">"));
    rows::write(solutions.into_rest(), &head, format, writer)?;
    writer.write_all(b"</results></sparql>").map_err(Error::output)
}

impl RowFormat for Xml {
    fn open(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"<result>");
    }

    fn separate(&self, column: usize, bound: Option<usize>, out: &mut Vec<u8>) {
        if bound.is_some() {
            out.extend_from_slice(&self.0[column]);
        }
    }

    fn term(&self, term: TermRef<'_>, out: &mut Vec<u8>) -> Result<()> {
        let (element, text, attribute) = match term {
            TermRef::NamedNode(node) => ("uri", node.as_str(), None),
            TermRef::BlankNode(node) => ("bnode", node.as_str(), None),
            TermRef::Literal(literal) => {
                let attribute = match literal.language() {
                    Some(tag) => Some(("xml:lang", tag)),
                    None if literal.datatype() == xsd::STRING => None,
                    None => Some(("datatype", literal.datatype().as_str())),
                };
                ("literal", literal.value(), attribute)
            }
        };
        push(["<", element], out);
        if let Some((name, value)) = attribute {
            push([" ", name, "=\""], out);
            push_escaped(value, Place::Attribute, out)?;
            out.push(b'"');
        }
        out.push(b'>');
        push_escaped(text, Place::Content, out)?;
        push(["</", element, "></binding>"], out);
        Ok(())
    }

    fn close(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"</result>");
    }
}

fn push<const N: usize>(pieces: [&str; N], out: &mut Vec<u8>) {
    pieces.iter().for_each(|piece| out.extend_from_slice(piece.as_bytes()));
}

/// A reader turns white space in an attribute into spaces, and many trim it from the ends of
/// content. They leave a character reference alone.
fn push_escaped(text: &str, place: Place, out: &mut Vec<u8>) -> Result<()> {
    const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];
    // U+FFFE and U+FFFF start with 0xEF.
    let is_special = |byte| matches!(byte, ..b' ' | b'<' | b'>' | b'&' | b'"' | b'\'' | 0xEF);
    let start = text.len() - text.trim_start_matches(SPACES).len();
    let inner = start..text.trim_end_matches(SPACES).len();
    if inner.len() == text.len() && !rows::has_any(text, is_special) {
        out.extend_from_slice(text.as_bytes());
        return Ok(());
    }
    let mut buffer = [0; 4];
    for (at, character) in text.char_indices() {
        let is_at_risk = !inner.contains(&at) || place == Place::Attribute;
        let written = match character {
            '<' => "&lt;",
            '>' => "&gt;",
            '&' => "&amp;",
            '"' => "&quot;",
            '\'' => "&apos;",
            '\r' => "&#13;",
            '\t' if is_at_risk => "&#9;",
            '\n' if is_at_risk => "&#10;",
            ' ' if !inner.contains(&at) => "&#32;",
            '\t' | '\n' | ' '..='\u{FFFD}' | '\u{10000}'.. => character.encode_utf8(&mut buffer),
            _ => return Err(rows::cannot_carry("XML", character, text)),
        };
        out.extend_from_slice(written.as_bytes());
    }
    Ok(())
}
