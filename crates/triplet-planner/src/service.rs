//! A pattern that another endpoint matches.

use oxrdf::{Literal, NamedNodeRef, TermRef};

use crate::{Slot, Var};

/// One `SERVICE`.
#[derive(Debug)]
pub struct Service {
    /// Where it is matched.
    pub endpoint: Slot,
    /// Whether a call that fails counts as one solution that binds nothing.
    pub silent: bool,
    /// The variables that its solutions may bind.
    pub vars: Vec<ServiceVar>,
    pub(crate) prologue: String,
    pub(crate) group: String,
}

/// A variable of a [`Service`].
#[derive(Debug)]
pub struct ServiceVar {
    /// What it is here.
    pub var: Var,
    /// What the endpoint calls it.
    pub name: String,
    /// Whether every solution of the pattern binds it.
    pub certain: bool,
}

impl Service {
    /// The query for the `selected` variables of the solutions that agree with one of the `rows`
    /// of terms for the `keys`. Variables are given by their places.
    pub fn query(&self, selected: &[usize], keys: &[usize], rows: &str) -> String {
        let list = |places: &[usize]| {
            Vec::from_iter(places.iter().map(|&it| format!("?{}", self.vars[it].name))).join(" ")
        };
        let head = if selected.is_empty() { "*".to_owned() } else { list(selected) };
        let Self { prologue, group, .. } = self;
        match keys {
            [] => format!("{prologue}SELECT {head} WHERE {group}"),
            _ => format!(
                "{prologue}SELECT {head} WHERE {{\nVALUES ({}) {{\n{rows}}}\n{group}\n}}",
                list(keys)
            ),
        }
    }

    /// The term in SPARQL, unless it is a blank node or is invalid and so could be read as syntax.
    pub fn spell(term: TermRef<'_>) -> Option<String> {
        let is_valid = match term {
            TermRef::NamedNode(node) => NamedNodeRef::new(node.as_str()).is_ok(),
            TermRef::BlankNode(_) => false,
            TermRef::Literal(literal) => match literal.language() {
                Some(tag) => Literal::new_language_tagged_literal("", tag).is_ok(),
                None => NamedNodeRef::new(literal.datatype().as_str()).is_ok(),
            },
        };
        // An endpoint may decode `\u` before it finds the ends of strings, so a backslash before
        // a `u` must not stand next to it.
        let guard = |rest: &str| match rest.split_at_checked(1) {
            Some(("u", rest)) => format!(r"\u0075{rest}"),
            Some(("U", rest)) => format!(r"\u0055{rest}"),
            _ => rest.to_owned(),
        };
        is_valid.then(|| Vec::from_iter(term.to_string().split(r"\\").map(guard)).join(r"\\"))
    }

    /// Each variable that it binds or reads, and whether every row that it gives binds that.
    pub(crate) fn scope(&self) -> impl Iterator<Item = (Var, bool)> {
        let own = self.vars.iter().map(|it| (it.var, it.certain && !self.silent));
        own.chain(self.endpoint.var().map(|var| (var, !self.silent)))
    }
}
