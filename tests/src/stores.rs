//! Small stores and queries, written briefly.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use oxrdf::Quad;
use oxrdfio::RdfParser;
use triplet::{Query, RdfFormat, Store};

/// The prefixes of the tests' data and queries. It is both Turtle and SPARQL.
pub const PREFIXES: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

/// The path of a file in `fixtures/`.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(name)
}

/// The quads of a TriG document that may use [`PREFIXES`]. N-Triples and Turtle are TriG.
pub fn trig(text: &str) -> Vec<Quad> {
    let text = format!("{PREFIXES}{text}");
    let parser = RdfParser::from_format(oxrdfio::RdfFormat::TriG);
    parser.for_slice(&text).map(Result::unwrap).collect()
}

/// Quads as an N-Quads document.
pub fn n_quads(quads: &[Quad]) -> String {
    quads.iter().map(|quad| format!("{quad} .\n")).collect()
}

/// Adds quads to a store in one commit.
pub fn add(store: &Store, quads: &[Quad]) {
    let reader = Cursor::new(n_quads(quads));
    store.bulk_loader().reader("test data", reader, RdfFormat::NQuads).run().unwrap();
}

/// A temporary store that holds these quads.
pub fn store_of(quads: &[Quad]) -> Store {
    let store = Store::temporary().unwrap();
    add(&store, quads);
    store
}

/// A temporary store that has come to hold these quads by way of others that were removed, so that
/// its terms and quads are partly in its generation and partly in its log.
pub fn changed_store_of(quads: &[Quad], rng: &mut Rng) -> Store {
    // A load would relabel blank nodes, so the generation is made by a compaction.
    let (store, share) = (Store::temporary().unwrap(), [0.0, 0.5, 0.9][rng.usize(..3)]);
    let mut transaction = store.transaction().unwrap();
    let mut strays = Vec::new();
    for quad in quads {
        if rng.f64() < share {
            transaction.insert(quad).unwrap();
        }
        if rng.u8(..4) == 0 {
            let object = quads[rng.usize(..quads.len())].object.clone();
            strays.push(Quad { object, ..quad.clone() });
        }
    }
    let (early, late) = strays.split_at(strays.len() * 3 / 4);
    early.iter().for_each(|quad| _ = transaction.insert(quad).unwrap());
    transaction.commit().unwrap();
    store.compact().unwrap();
    let mut transaction = store.transaction().unwrap();
    late.iter().for_each(|quad| _ = transaction.insert(quad).unwrap());
    strays.iter().for_each(|quad| _ = transaction.remove(quad).unwrap());
    quads.iter().rev().for_each(|quad| _ = transaction.insert(quad).unwrap());
    transaction.commit().unwrap();
    store
}

/// Every quad of a store.
pub fn content(store: &Store) -> Vec<Quad> {
    store.quads_for_pattern(None, None, None, None).unwrap().map(Result::unwrap).collect()
}

/// A query that may use [`PREFIXES`], under the named planner.
pub fn query(sparql: &str, planner: &str) -> Query {
    Query::parse(&format!("{PREFIXES}{sparql}")).unwrap().planner(planner.parse().unwrap())
}
