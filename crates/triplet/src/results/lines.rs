//! The formats that give each row a line of terms as Turtle spells them: TSV and N-Triples.

use std::io::Write;

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};

use super::rows::{self, RowFormat};
use super::{Solutions, Triples};
use crate::spelling::{Spelled, is_escaped};
use crate::{Error, Result};

enum Lines {
    Tsv,
    NTriples,
}

pub(super) fn write_tsv(solutions: Solutions, writer: &mut impl Write) -> Result<()> {
    let names: Vec<String> = solutions.variables().iter().map(ToString::to_string).collect();
    let head = names.join("\t") + "\n";
    rows::write(solutions.into_rest(), head.as_bytes(), Lines::Tsv, writer)
}

pub(super) fn write_n_triples(triples: Triples, writer: &mut impl Write) -> Result<()> {
    rows::write(triples.0.into_rest(), b"", Lines::NTriples, writer)
}

impl RowFormat for Lines {
    fn separate(&self, column: usize, _: Option<usize>, out: &mut Vec<u8>) {
        if column > 0 {
            out.push(if matches!(self, Self::Tsv) { b'\t' } else { b' ' });
        }
    }

    fn term(&self, term: TermRef<'_>, out: &mut Vec<u8>) -> Result<()> {
        let is_special = |byte| !(b' '..0x7f).contains(&byte) | (byte == b'"') | (byte == b'\\');
        let pieces = match term {
            TermRef::NamedNode(node) if !rows::has_any(node.as_str(), is_escaped) => {
                ["<", node.as_str(), ">"]
            }
            TermRef::Literal(it)
                if it.datatype() == xsd::STRING && !rows::has_any(it.value(), is_special) =>
            {
                ["\"", it.value(), "\""]
            }
            TermRef::Literal(it) if matches!(self, Self::Tsv) && is_bare(it) => {
                ["", it.value(), ""]
            }
            _ => {
                if matches!(self, Self::Tsv) {
                    check_names(term)?;
                }
                return write!(out, "{}", Spelled(term)).map_err(Error::output);
            }
        };
        pieces.iter().for_each(|piece| out.extend_from_slice(piece.as_bytes()));
        Ok(())
    }

    fn close(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(if matches!(self, Self::Tsv) { b"\n" } else { b" .\n" });
    }
}

/// Labels and language tags have no escapes, and one that an application made unchecked could end
/// its cell.
fn check_names(term: TermRef<'_>) -> Result<()> {
    let name = match term {
        TermRef::BlankNode(node) => node.as_str(),
        TermRef::Literal(literal) => literal.language().unwrap_or_default(),
        TermRef::NamedNode(_) => "",
    };
    let unfit = name.chars().find(|&character| character <= ' ' || character == '"');
    unfit.map_or(Ok(()), |character| Err(rows::cannot_carry("TSV", character, name)))
}

/// Whether Turtle reads the literal's text, without quotes, as this same literal.
fn is_bare(literal: LiteralRef<'_>) -> bool {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let whole = |text: &str| !text.is_empty() && digits(text);
    let text = unsigned(literal.value());
    match literal.datatype() {
        xsd::BOOLEAN => matches!(literal.value(), "true" | "false"),
        xsd::INTEGER => whole(text),
        xsd::DECIMAL => {
            text.split_once('.').is_some_and(|(units, places)| digits(units) && whole(places))
        }
        xsd::DOUBLE => text.split_once(['e', 'E']).is_some_and(|(mantissa, exponent)| {
            whole(&mantissa.replacen('.', "", 1)) && whole(unsigned(exponent))
        }),
        _ => false,
    }
}
