//! SPARQL results as CSV. `sparesults` leaves an IRI with a comma unquoted, which splits the cell.

use std::io::Write;

use oxrdf::TermRef;

use super::Solutions;
use crate::{Error, Result};

/// With `is_safe`, cells that a spreadsheet could run are defused.
pub(super) fn write(
    mut solutions: Solutions,
    is_safe: bool,
    writer: &mut impl Write,
) -> Result<()> {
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
                Some(TermRef::NamedNode(node)) => push_cell(node.as_str(), is_safe, &mut line),
                Some(TermRef::Literal(literal)) => push_cell(literal.value(), is_safe, &mut line),
                Some(other) => push_cell(&other.to_string(), is_safe, &mut line),
                None => {}
            }
        }
    }
}

/// A signed number is no formula, and stays a number.
fn is_formula(text: &str) -> bool {
    let is_number = text.parse::<f64>().is_ok() && !text.contains(['n', 'N']);
    let starts = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(starts) && !is_number
}

fn push_cell(text: &str, is_safe: bool, line: &mut Vec<u8>) {
    let is_special = |byte| matches!(byte, b'"' | b',' | b'\n' | b'\r');
    // No early exit, so that the test is vectorised.
    let is_quoted = text.bytes().fold(false, |found, byte| found | is_special(byte))
        // Spreadsheets in some locales split cells at these, and a formula could follow.
        || is_safe && text.contains([';', '\t']);
    line.extend(is_quoted.then_some(b'"'));
    line.extend((is_safe && is_formula(text)).then_some(b'\''));
    if is_quoted {
        line.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        line.push(b'"');
    } else {
        line.extend_from_slice(text.as_bytes());
    }
}
