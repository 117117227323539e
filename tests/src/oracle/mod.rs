//! A slow evaluator of SPARQL 1.1 Query, after section 18 of the specification, XPath's functions
//! and operators, and the choices that `docs/sparql.md` states.
//!
//! It shares only the parser with the store. Where the specification allows several answers, it
//! gives [`Undecided`] rather than one of them.

mod aggregate;
mod arithmetic;
mod dataset;
mod datatypes;
mod expression;
mod functions;
mod having;
mod modifiers;
mod order;
mod path;
mod pattern;
mod value;

use std::collections::{BTreeMap, HashSet};

use oxrdf::{BlankNode, Quad, Term, Triple};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use self::dataset::Dataset;
pub use self::modifiers::{Keys, Sequence, precedence};
pub use self::order::order;

/// A solution mapping. The blank nodes of a pattern are variables whose names start with `_:`.
pub type Row = BTreeMap<String, Term>;

/// Why the oracle has no one answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Undecided(pub &'static str);

type Decided<T> = Result<T, Undecided>;

/// What a query must give.
#[derive(Debug)]
pub enum Answer {
    /// The answer to `ASK`.
    Boolean(bool),
    /// The answer to `CONSTRUCT`.
    Graph(Vec<Triple>),
    /// The answer to `SELECT`: the selected variables, and the rows.
    Solutions(Vec<String>, Sequence),
}

/// Where a pattern is evaluated.
#[derive(Clone, Copy)]
struct Scope<'a> {
    dataset: &'a Dataset,
    graph: &'a [[Term; 3]],
    /// The row that an enclosing `EXISTS` tests, or else the empty row.
    outer: &'a Row,
    most_rows: usize,
}

/// Answers a query, unless a step of it has more than `most_rows` rows.
pub fn answer(quads: &[Quad], query: &Query, most_rows: usize) -> Decided<Answer> {
    let dataset = &Dataset::new(quads, query.dataset());
    let scope = Scope { dataset, graph: &dataset.default, outer: &Row::new(), most_rows };
    Ok(match query {
        Query::Select { pattern, .. } => {
            Answer::Solutions(in_scope(pattern), scope.sequence(pattern)?)
        }
        Query::Ask { pattern, .. } => Answer::Boolean(!scope.rows(pattern)?.is_empty()),
        Query::Construct { template, pattern, .. } => {
            let rows = scope.rows(pattern)?;
            let is_blank = |slot: &TermPattern| matches!(slot, TermPattern::BlankNode(_));
            if rows.len() > 30
                && template.iter().any(|it| is_blank(&it.subject) || is_blank(&it.object))
            {
                return Err(Undecided("too many blank nodes to match up"));
            }
            let triples = rows.into_iter().flat_map(|row| instantiate(template, row));
            Answer::Graph(triples.collect::<HashSet<_>>().into_iter().collect())
        }
        Query::Describe { .. } => return Err(Undecided("DESCRIBE")),
    })
}

fn in_scope(pattern: &GraphPattern) -> Vec<String> {
    let mut names = Vec::new();
    pattern.on_in_scope_variable(|variable| names.push(variable.as_str().to_owned()));
    names
}

/// A place in a pattern.
enum Slot {
    Variable(String),
    Term(Term),
}

impl Slot {
    fn of(pattern: &TermPattern) -> Self {
        match pattern {
            TermPattern::Variable(variable) => Self::Variable(variable.as_str().to_owned()),
            TermPattern::BlankNode(node) => Self::Variable(node.to_string()),
            TermPattern::NamedNode(node) => Self::Term(node.clone().into()),
            TermPattern::Literal(literal) => Self::Term(literal.clone().into()),
        }
    }

    fn of_name(pattern: &NamedNodePattern) -> Self {
        Self::of(&pattern.clone().into())
    }

    fn of_triple(pattern: &TriplePattern) -> [Self; 3] {
        [Self::of(&pattern.subject), Self::of_name(&pattern.predicate), Self::of(&pattern.object)]
    }

    fn term(&self) -> Option<&Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }
}

/// The triples of a template for one row, without those that are incomplete or not RDF.
fn instantiate(template: &[TriplePattern], mut row: Row) -> Vec<Triple> {
    let mut fill = |slot: Slot| match slot {
        Slot::Term(term) => Some(term),
        Slot::Variable(name) if name.starts_with("_:") => {
            Some(row.entry(name).or_insert_with(|| BlankNode::default().into()).clone())
        }
        Slot::Variable(name) => row.get(&name).cloned(),
    };
    let triple = |pattern| {
        let [subject, predicate, object] = Slot::of_triple(pattern).map(&mut fill);
        Triple::from_terms(subject?, predicate?, object?).ok()
    };
    template.iter().filter_map(triple).collect()
}
