//! The W3C's SPARQL 1.0 and 1.1 tests of query syntax, query evaluation and result formats.

mod comparison;
mod data;
mod evaluation;
mod oracle;

use triplet::{Error, Query};
use triplet_tests::w3c::{self, Failure, MF, ROOT, Scoreboard, Test};

fn suite(manifest: &str, total: usize, excluded: &[(&'static str, &'static str)]) {
    let mut scoreboard = Scoreboard::new(excluded);
    for test in w3c::tests(&format!("{ROOT}sparql/{manifest}")).unwrap() {
        scoreboard.run(&test, check);
    }
    scoreboard.finish(manifest, total);
}

fn check(test: &Test) -> Result<(), Failure> {
    let parse = || -> Result<_, Failure> {
        let file = test.node.one(MF, "action")?;
        Ok(Query::parse_with_base(&w3c::read(file.text())?, file.text()))
    };
    match test.kind.as_str() {
        "PositiveSyntaxTest" | "PositiveSyntaxTest11" => Ok(parse()?.map(drop)?),
        "NegativeSyntaxTest" | "NegativeSyntaxTest11" => match parse()? {
            Err(Error::Syntax(_)) => Ok(()),
            other => Err(format!("expected a syntax error, not {:?}", other.map(drop)).into()),
        },
        "QueryEvaluationTest" | "CSVResultFormatTest" => evaluation::check(&test.node),
        other => Err(format!("{other} is an unknown kind of test").into()),
    }
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn sparql_10_syntax() {
    suite("sparql10/manifest-syntax.ttl", 199, &[]);
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn sparql_10_evaluation() {
    suite("sparql10/manifest-evaluation.ttl", 283, &[]);
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn sparql_11_query() {
    let reason = "expects the stored double `0E1` back as `0.0`, which in RDF 1.1 is another term";
    suite("sparql11/manifest-sparql11-query.ttl", 328, &[("cast/cast-decimal", reason)]);
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn sparql_11_result_formats() {
    let reason = "expects the stored double `1.0E6` back as `1.0e6`, against RDF 1.1 and csv03";
    suite("sparql11/manifest-sparql11-results.ttl", 10, &[("csv-tsv-res/tsv03", reason)]);
}

#[test]
#[ignore = "needs the W3C suites in TRIPLET_SHARED"]
fn sparql_11_federation() {
    suite("sparql11/manifest-sparql11-fed.ttl", 10, &[]);
}
