//! SPARQL Update.

mod load;
mod memory;
mod operations;
mod options;
mod syntax;

use triplet::{Store, Update};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::{PREFIXES, content, n_quads, trig};

fn update(sparql: &str) -> Update {
    Update::parse(&format!("{PREFIXES}{sparql}"))
        .unwrap_or_else(|error| panic!("{sparql}: {error}"))
}

#[track_caller]
fn assert_holds(store: &Store, expected: &str) {
    let found = content(store);
    assert!(same_quads(&found, &trig(expected)), "expected {expected}, found\n{}", n_quads(&found));
}
