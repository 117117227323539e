//! SPARQL text to algebra: `spargebra`, behind a pass over the tokens that makes it safe and exact.
//!
//! The pass ([`pass`]) follows the brackets and clauses, not the whole grammar. It enforces the
//! [`limits`] and the scope rules, and respells whatever `spargebra` would misread or would parse
//! twice at each level of nesting. [`tree`] undoes the respellings and balances long chains.

mod clauses;
mod edits;
mod expressions;
mod fault;
mod invalid;
mod lexer;
mod limits;
mod locate;
mod pass;
mod patterns;
mod reference;
mod service;
mod stand_in;
mod terms;
#[cfg(test)]
mod tests;
mod token;
mod tokens;
mod tree;
mod update;
mod word;

use hashbrown::HashMap;
use spargebra::{Query, SparqlParser};

use self::fault::{Checked, Fault};
use self::limits::with_stack;
use self::pass::Pass;
pub(crate) use self::service::ServiceText;
use self::tokens::{Tokens, with_tokens};
pub(crate) use self::update::parse_update;
pub use self::update::parsed::{Modify, Operation, Place, Target, Transfer};
use crate::{PlanError, Result};

/// A query that has been parsed, and belongs to no store.
#[derive(Debug)]
pub struct ParsedQuery(pub(crate) Syntax);

/// A parsed query, with what its algebra does not record.
#[derive(Debug)]
pub(crate) struct Syntax {
    /// At most [`limits::MAX_DEPTH`] deep: patterns, expressions and paths together.
    pub query: Query,
    /// Variable names, numbered by first appearance. Any other variable is the parser's own.
    pub written: HashMap<String, usize>,
    /// Whether the outermost `SELECT` is `SELECT *`.
    pub is_select_star: bool,
}

/// Parses a query, whose relative IRIs resolve against `base`.
pub(crate) fn parse_query(text: &str, base: Option<&str>) -> Result<Syntax> {
    let mut parser = SparqlParser::new();
    if let Some(base) = base {
        parser = parser.with_base_iri(base).map_err(|error| {
            PlanError::Argument(format!("the base IRI {} is invalid: {error}", fault::quote(base)))
        })?;
    }
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    with_tokens(text, |text, tokens| query(text, tokens, parser, base))
        .map_err(|fault| fault.into_error(text))
}

fn query(text: &str, tokens: Tokens, parser: SparqlParser, base: Option<&str>) -> Checked<Syntax> {
    let Tokens { list, nesting } = tokens;
    let mut pass = Pass::new(text, list);
    pass.terms(base)?;
    let is_select_star = with_stack(nesting, 0, || pass.query())?;
    let mended = pass.edits.apply(text);
    // Until it is balanced, even dropping the tree needs the larger stack.
    let query = with_stack(nesting, pass.operators, || {
        let Ok(mut query) = parser.clone().parse_query(&mended) else {
            let offset = locate::first_refused(&mended, |text| parser.parse_query(text).err())?;
            return Err::<_, Fault>(pass.refusal(pass.edits.source_offset(offset)));
        };
        tree::finish(&mut query)?;
        Ok(query)
    })?;
    let written = pass.variables.into_iter().map(str::to_owned).zip(0..).collect();
    Ok(Syntax { query, written, is_select_star })
}
