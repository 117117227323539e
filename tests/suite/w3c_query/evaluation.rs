//! Running one evaluation test.

use std::collections::HashMap;
use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use oxrdf::Quad;
use spargebra::SparqlParser;
use triplet::{Planner, Query, QueryResults, RdfFormat, ResultsFormat, Store};
use triplet_tests::planners::planners;
use triplet_tests::stores::n_quads;
use triplet_tests::w3c::{self, Failure, MF, Node, QT, Results};

use super::comparison::Comparison;
use super::data;

pub(super) fn check(test: &Node) -> Result<(), Failure> {
    let (action, result) = (test.one(MF, "action")?, test.one(MF, "result")?);
    let file = action.one(QT, "query")?;
    let (text, expected) = (w3c::read(file.text())?, Results::read(result.text())?);
    // The timeout turns a hang into a failure that has a name.
    let query = Query::parse_with_base(&text, file.text())?.timeout(Duration::from_secs(60));
    // Where only the store's parser reads the query, the comparison allows nothing.
    let algebra = SparqlParser::new().with_base_iri(file.text())?.parse_query(&text).ok();
    let store = load(data::files(&action, algebra.as_ref())?)?;
    let mut endpoints = HashMap::new();
    for service in action.all(QT, "serviceData") {
        let store = load(data::files(&service, None)?)?;
        endpoints.insert(service.one(QT, "endpoint")?.text().to_owned(), store);
    }
    let query = federated(query, Arc::new(endpoints));
    let comparison = Comparison::new(algebra.as_ref());
    let named = planners().into_iter().map(|spec| spec.parse().unwrap());
    for planner in [Planner::default()].into_iter().chain(named) {
        let results = store.execute(&query.clone().planner(planner.clone()))?;
        let actual = through_format(results, w3c::extension(result.text()))?;
        if !comparison.agree(&expected, &actual) {
            let file = file.text().trim_start_matches(w3c::ROOT);
            return Err(format!("{file} under {planner}\nexpected\n{expected}got\n{actual}").into());
        }
    }
    Ok(())
}

/// Stores stand in for the endpoints, and can call each other.
fn federated(query: Query, endpoints: Arc<HashMap<String, Store>>) -> Query {
    query.service(move |call| {
        let store = endpoints.get(call.endpoint.as_str()).ok_or("there is no such endpoint")?;
        let query = federated(Query::parse(&call.query)?, Arc::clone(&endpoints));
        Ok(store.execute(&query)?.into_solutions()?)
    })
}

/// One reader for each file keeps their blank nodes apart.
fn load(files: Vec<(String, Vec<Quad>)>) -> Result<Store, Failure> {
    let store = Store::temporary()?;
    let mut loader = store.bulk_loader();
    for (iri, quads) in files {
        loader = loader.reader(iri, Cursor::new(n_quads(&quads)), RdfFormat::NQuads);
    }
    loader.run()?;
    Ok(store)
}

/// Where the expected answer is in a results format, the store's goes through its writer of that.
fn through_format(results: QueryResults, extension: &str) -> Result<Results, Failure> {
    let format = match extension {
        "csv" => ResultsFormat::Csv,
        "tsv" => ResultsFormat::Tsv,
        "srj" => ResultsFormat::Json,
        "srx" => ResultsFormat::Xml,
        _ => return Results::of(results),
    };
    let mut bytes = Vec::new();
    results.write(&mut bytes, format)?;
    Results::parse(&String::from_utf8(bytes)?, extension)
}
