//! SPARQL results as CSV. `sparesults` leaves an IRI with a comma unquoted, which splits the cell.

use std::io::Write;

use oxrdf::TermRef;

use super::Solutions;
use super::rows::{self, RowFormat};
use crate::Result;

/// With `is_safe`, cells that a spreadsheet could run are defused.
struct Csv {
    is_safe: bool,
}

pub(super) fn write(solutions: Solutions, is_safe: bool, writer: &mut impl Write) -> Result<()> {
    let names: Vec<&str> = solutions.variables().iter().map(|name| name.as_str()).collect();
    let head = names.join(",") + "\r\n";
    rows::write(solutions.into_rest(), head.as_bytes(), Csv { is_safe }, writer)
}

impl RowFormat for Csv {
    fn separate(&self, column: usize, _: Option<usize>, out: &mut Vec<u8>) {
        if column > 0 {
            out.push(b',');
        }
    }

    fn term(&self, term: TermRef<'_>, out: &mut Vec<u8>) -> Result<()> {
        match term {
            TermRef::NamedNode(node) => push_cell(node.as_str(), self.is_safe, out),
            TermRef::Literal(literal) => push_cell(literal.value(), self.is_safe, out),
            other => push_cell(&other.to_string(), self.is_safe, out),
        }
        Ok(())
    }

    fn close(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"\r\n");
    }
}

fn is_formula(text: &str) -> bool {
    let is_number = text.parse::<f64>().is_ok() && !text.contains(['n', 'N']);
    let starts = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(starts) && !is_number
}

fn push_cell(text: &str, is_safe: bool, line: &mut Vec<u8>) {
    let is_special = |byte| (byte == b'"') | (byte == b',') | (byte == b'\n') | (byte == b'\r');
    let is_quoted = rows::has_any(text, is_special)
        // Spreadsheets in some locales split cells at these, and a formula could follow.
        || is_safe && text.contains([';', '\t']);
    line.extend(is_quoted.then_some(b'"'));
    line.extend((is_safe && is_formula(text)).then_some(b'\''));
    if is_quoted {
        // Each quote ends one piece and starts the next, which doubles it.
        let mut start = 0;
        for quote in memchr::memchr_iter(b'"', text.as_bytes()) {
            line.extend_from_slice(&text.as_bytes()[std::mem::replace(&mut start, quote)..=quote]);
        }
        line.extend_from_slice(&text.as_bytes()[start..]);
        line.push(b'"');
    } else {
        line.extend_from_slice(text.as_bytes());
    }
}
