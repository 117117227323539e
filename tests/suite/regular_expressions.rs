//! A regular expression that is hard to search for gives its rows or fails the query.

use triplet::{Error, Result};
use triplet_tests::stores::{query, store_of, trig};

/// How many of a few stored words pass a test, by the shortcut for stored text and without it.
fn counts(test: &str) -> [Result<usize>; 2] {
    let store = store_of(&trig(":s :p 'Zürich', 'bonbon', 'São Paulo', 'A' ."));
    ["?o", "CONCAT(?o, '')"].map(|text| {
        let sparql = format!("SELECT * {{ ?s :p ?o FILTER({}) }}", test.replace('@', text));
        let rows = store.execute(&query(&sparql, "auto"))?.into_solutions()?;
        Ok(rows.collect::<Result<Vec<_>>>()?.len())
    })
}

#[test]
fn large_counts_and_back_references_match() {
    for (test, expected) in [
        (r"REGEX(@, '^\\w{2,1000}$')", 2),
        (r"REGEX(@, '^(.+)\\1$')", 1),
        (r"REPLACE(@, '(\\p{L}{1,500}) (\\p{L}{1,500})', '$2 $1') = 'Paulo São'", 1),
        ("REGEX(@, '[') || @ = 'A'", 1),
    ] {
        assert_eq!(counts(test).map(Result::unwrap), [expected; 2], "{test}");
    }
}

#[test]
fn a_limit_fails_the_query() {
    let deep = format!("'{}A{}'", "(".repeat(300), ")".repeat(300));
    for test in [format!("REGEX(@, {deep})"), format!("REPLACE(@, {deep}, 'b') = 'b'")] {
        for outcome in counts(&test) {
            let Err(Error::Limit(message)) = outcome else { panic!("{outcome:?}") };
            assert!(message.contains("regular expression") && message.contains("250"), "{message}");
        }
    }
}
