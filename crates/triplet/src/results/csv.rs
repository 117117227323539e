//! SPARQL results as CSV. `sparesults` leaves an IRI with a comma unquoted, which splits the cell.

use std::io::Write;

use oxrdf::TermRef;

use super::Solutions;
use crate::{Error, Result};

pub(super) fn write(mut solutions: Solutions, writer: &mut impl Write) -> Result<()> {
    let names: Vec<&str> = solutions.variables().iter().map(|name| name.as_str()).collect();
    let mut line = names.join(",").into_bytes();
    loop {
        // A query that fails before its first row writes nothing.
        let more = solutions.advance()?;
        line.extend_from_slice(b"\r\n");
        writer.write_all(&line).map_err(Error::output)?;
        if !more {
            return Ok(());
        }
        line.clear();
        for (place, term) in solutions.terms().enumerate() {
            if place > 0 {
                line.push(b',');
            }
            match term? {
                Some(TermRef::NamedNode(node)) => push_cell(node.as_str(), &mut line),
                Some(TermRef::Literal(literal)) => push_cell(literal.value(), &mut line),
                Some(other) => push_cell(&other.to_string(), &mut line),
                None => {}
            }
        }
    }
}

fn push_cell(text: &str, line: &mut Vec<u8>) {
    let is_special = |byte| matches!(byte, b'"' | b',' | b'\n' | b'\r');
    // No early exit, so that the test is vectorised.
    if text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        line.push(b'"');
        line.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        line.push(b'"');
    } else {
        line.extend_from_slice(text.as_bytes());
    }
}
