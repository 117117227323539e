//! SPARQL results as JSON, in a form that several threads can write a stretch of each.

use std::io::Write;

use oxrdf::TermRef;
use oxrdf::vocab::xsd;

use super::Solutions;
use super::rows::{self, RowFormat};
use crate::{Error, Result};

/// The name of each variable as a JSON string.
struct Json(Vec<Vec<u8>>);

pub(super) fn write(solutions: Solutions, writer: &mut impl Write) -> Result<()> {
    let quoted = |name: &oxrdf::Variable| {
        let mut text = Vec::new();
        push_string(b"", name.as_str(), &mut text);
        text
    };
    let names: Vec<_> = solutions.variables().iter().map(quoted).collect();
    let head = [br#"{"head":{"vars":["#, &names.join(&b',')[..], br#"]},"results":{"bindings":["#]
        .concat();
    rows::write(solutions.into_rest(), &head, Json(names), writer)?;
    writer.write_all(b"]}}").map_err(Error::output)
}

impl RowFormat for Json {
    const BETWEEN: &[u8] = b",";

    fn open(&self, out: &mut Vec<u8>) {
        out.push(b'{');
    }

    fn separate(&self, column: usize, bound: Option<usize>, out: &mut Vec<u8>) {
        if let Some(before) = bound {
            out.extend((before > 0).then_some(b','));
            out.extend_from_slice(&self.0[column]);
        }
    }

    fn term(&self, term: TermRef<'_>, out: &mut Vec<u8>) -> Result<()> {
        match term {
            TermRef::NamedNode(node) => {
                push_string(br#":{"type":"uri","value":"#, node.as_str(), out)
            }
            TermRef::BlankNode(node) => {
                push_string(br#":{"type":"bnode","value":"#, node.as_str(), out)
            }
            TermRef::Literal(literal) => {
                push_string(br#":{"type":"literal","value":"#, literal.value(), out);
                if let Some(tag) = literal.language() {
                    push_string(br#","xml:lang":"#, tag, out);
                } else if literal.datatype() != xsd::STRING {
                    push_string(br#","datatype":"#, literal.datatype().as_str(), out);
                }
            }
        }
        out.push(b'}');
        Ok(())
    }

    fn close(&self, out: &mut Vec<u8>) {
        out.push(b'}');
    }
}

#[inline]
fn push_string(before: &[u8], text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(before);
    if rows::has_any(text, |byte| (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        // Writing a string to memory cannot fail.
        let _ = serde_json::to_writer(out, text);
    } else {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        out.push(b'"');
    }
}
