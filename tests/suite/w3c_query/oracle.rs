//! The oracle of the property tests is itself checked against the W3C's answers.

use std::collections::HashSet;

use spargebra::SparqlParser;
use triplet_tests::isomorphism::triple_cells;
use triplet_tests::oracle::{self, Answer};
use triplet_tests::w3c::{self, Failure, MF, Node, QT, ROOT, Results, Table};

use super::comparison::Comparison;
use super::data;

/// Whether it agrees, or `None` if the test is beyond it or has more than one answer.
fn agrees(test: &Node) -> Result<Option<bool>, Failure> {
    let action = test.one(MF, "action")?;
    let file = action.one(QT, "query")?;
    let parser = SparqlParser::new().with_base_iri(file.text())?;
    let Ok(query) = parser.parse_query(&w3c::read(file.text())?) else { return Ok(None) };
    let quads = data::files(&action, Some(&query))?.into_iter().flat_map(|(_, quads)| quads);
    let quads = Vec::from_iter(quads.collect::<HashSet<_>>());
    let actual = match oracle::answer(&quads, &query, 10_000) {
        Ok(Answer::Boolean(answer)) => Results::Boolean(answer),
        Ok(Answer::Graph(triples)) => {
            Results::Graph(triples.into_iter().map(triple_cells).collect())
        }
        Ok(Answer::Solutions(names, all)) if all.count.contains(&all.rows.len()) => {
            let rows = all.rows.into_iter().map(|(_, row)| Vec::from_iter(row));
            Results::Solutions(Table::new(names, rows.collect()))
        }
        _ => return Ok(None),
    };
    let expected = Results::read(test.one(MF, "result")?.text())?;
    Ok(Some(Comparison::new(Some(&query)).agree(&expected, &actual)))
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn agrees_wherever_it_decides() {
    let (mut agreed, mut differed) = (0, Vec::new());
    for manifest in ["sparql10/manifest-evaluation.ttl", "sparql11/manifest-sparql11-query.ttl"] {
        let tests = w3c::tests(&format!("{ROOT}sparql/{manifest}")).unwrap();
        for test in tests.into_iter().filter(|test| test.kind == "QueryEvaluationTest") {
            match agrees(&test.node).unwrap() {
                Some(true) => agreed += 1,
                Some(false) => differed.push(test.name),
                None => {}
            }
        }
    }
    println!("The oracle agrees with {agreed} tests.");
    // It expects a stored double back in another spelling.
    differed.retain(|name| name != "cast/cast-decimal");
    assert!(differed.is_empty() && agreed >= 450, "{agreed} agreed, but not {differed:?}");
}
