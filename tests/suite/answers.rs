//! Answers written briefly, for tests that state them.

use triplet::model::Term;
use triplet::model::vocab::xsd;
use triplet::{Query, Result, Store};

/// Each solution as a line of cells, in the order given. `-` is unbound.
pub(crate) fn rows(store: &Store, query: &Query) -> Result<Vec<String>> {
    let solutions = store.execute(query)?.into_solutions()?;
    solutions.map(|row| Ok(Vec::from_iter(row?.values().iter().map(cell)).join(" "))).collect()
}

pub(crate) fn sorted_rows(store: &Store, query: &Query) -> Result<Vec<String>> {
    let mut rows = rows(store, query)?;
    rows.sort_unstable();
    Ok(rows)
}

/// `count` copies of `item`, with each `#` replaced by the copy's number and `%` by the next.
pub(crate) fn numbered(item: &str, between: &str, count: usize) -> String {
    let copy = |n: usize| item.replace('#', &n.to_string()).replace('%', &(n + 1).to_string());
    Vec::from_iter((0..count).map(copy)).join(between)
}

fn cell(term: &Option<Term>) -> String {
    match term {
        None => "-".to_owned(),
        Some(Term::BlankNode(_)) => "_".to_owned(),
        Some(Term::NamedNode(node)) => node.as_str().replace("http://example.org/", ":"),
        Some(Term::Literal(literal)) => match (literal.datatype(), literal.value()) {
            (xsd::INTEGER | xsd::BOOLEAN, text) => text.to_owned(),
            (xsd::STRING, text) => format!("'{text}'"),
            (datatype, text) => match literal.language() {
                Some(tag) => format!("'{text}'@{tag}"),
                None => format!("{text}^{}", datatype.as_str().rsplit(['#', '/']).next().unwrap()),
            },
        },
    }
}
