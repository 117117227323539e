//! Whether the store's answer is one that the oracle allows.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};

use triplet::{QueryResults, Result, Solutions};

use crate::isomorphism::{counts, same_rows, triple_cells};
use crate::oracle::{Answer, Keys, Row, Sequence, precedence};

pub(super) fn has_rows(answer: &Answer) -> bool {
    match answer {
        Answer::Boolean(answer) => *answer,
        Answer::Graph(triples) => !triples.is_empty(),
        Answer::Solutions(_, sequence) => *sequence.count.end() > 0,
    }
}

pub(super) fn difference(expected: &Answer, actual: QueryResults) -> Result<Option<String>> {
    Ok(match expected {
        Answer::Boolean(answer) => {
            (actual.into_boolean()? != *answer).then(|| format!("expected {answer}"))
        }
        Answer::Graph(triples) => {
            let actual = actual.into_triples()?.collect::<Result<Vec<_>>>()?;
            let [ours, theirs] =
                [triples, &actual].map(|all| Vec::from_iter(all.iter().cloned().map(triple_cells)));
            (!same_rows(&ours, &theirs)).then(|| format!("Expected {triples:?}\nGot {actual:?}"))
        }
        Answer::Solutions(variables, sequence) => {
            let solutions = actual.into_solutions()?;
            let names = BTreeSet::from_iter(solutions.variables().iter().map(|it| it.as_str()));
            if names != variables.iter().map(String::as_str).collect() {
                return Ok(Some(format!("expected the variables {variables:?}, not {names:?}")));
            }
            let rows = rows(solutions)?;
            fault(sequence, &rows).map(|fault| {
                let expected = listed(sequence.rows.iter().map(|(_, row)| row));
                let (count, len, actual) = (&sequence.count, rows.len(), listed(rows.iter()));
                format!("{fault}\nExpected {count:?} rows of:\n{expected}Got {len}:\n{actual}")
            })
        }
    })
}

fn rows(solutions: Solutions) -> Result<Vec<Row>> {
    let bind = |solution: triplet::Solution| {
        solution.iter().map(|(name, term)| (name.as_str().to_owned(), term.clone())).collect()
    };
    solutions.map(|solution| solution.map(bind)).collect()
}

fn listed<'a>(rows: impl Iterator<Item = &'a Row>) -> String {
    let cells = |row: &Row| String::from_iter(row.iter().map(|(n, term)| format!(" ?{n}={term}")));
    rows.take(20).map(|row| format!("  {{{} }}\n", cells(row))).collect()
}

fn fault(expected: &Sequence, actual: &[Row]) -> Option<&'static str> {
    let (allowed, given) = (counts(expected.rows.iter().map(|(_, row)| row)), counts(actual));
    let is_reduced = expected.count.start() < expected.count.end();
    if !expected.count.contains(&actual.len()) {
        Some("The number of rows is wrong.")
    } else if given.iter().any(|(row, count)| allowed.get(row).is_none_or(|most| count > most)) {
        Some("A row is wrong.")
    } else if is_reduced && given.len() < allowed.len() {
        Some("A row is missing.")
    } else {
        (!is_in_order(expected, actual)).then_some("The order is wrong.")
    }
}

/// A row that stands for several with different keys is passed over.
fn is_in_order(expected: &Sequence, actual: &[Row]) -> bool {
    let mut keys = HashMap::<&Row, Option<&Keys>>::new();
    for (own, row) in expected.rows.iter().filter(|(keys, _)| !keys.is_empty()) {
        keys.entry(row).or_insert(Some(own)).take_if(|other| *other != own);
    }
    let mut keys: Vec<&Keys> = actual.iter().filter_map(|row| *keys.get(row)?).collect();
    keys.dedup();
    // The order is partial, so neighbours alone do not tell.
    keys.iter().enumerate().all(|(place, a)| {
        keys[place..].iter().take(30).all(|b| precedence(a, b) != Some(Ordering::Greater))
    })
}
