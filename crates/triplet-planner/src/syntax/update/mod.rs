//! SPARQL Update, parsed straight from the lexer, so that data of any length takes one pass and
//! each distinct term is checked once. Only a `WHERE` group goes the way of a query.

mod operations;
pub(super) mod parsed;
mod reader;
mod solutions;
mod template;
mod terms;

use oxiri::Iri;

use self::parsed::Operation;
use self::reader::Reader;
use super::fault::{Fault, quote};
use super::limits::MAX_UPDATE_BYTES;
use super::tokens::with_escapes_decoded;
use crate::{PlanError, Result};

/// Parses an update, whose relative IRIs resolve against `base`.
pub(crate) fn parse_update(text: &str, base: Option<&str>) -> Result<Vec<Operation>> {
    let checked = |base: &str| {
        Iri::parse(base.to_owned()).map_err(|error| {
            PlanError::Argument(format!("the base IRI {} is invalid: {error}", quote(base)))
        })
    };
    let base = base.map(checked).transpose()?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let parse = |text: &str| Reader::new(text, base)?.operations();
    let parsed =
        MAX_UPDATE_BYTES.check(text.len()).and_then(|()| with_escapes_decoded(text, parse));
    parsed.map_err(|fault| match fault {
        Fault::Limit(message) => PlanError::Limit(message.replacen("the query", "the update", 1)),
        syntax => syntax.into_error(text),
    })
}
