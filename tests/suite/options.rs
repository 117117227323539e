//! The options of a query, and answers that the oracle's parser would get wrong.

use std::time::Duration;

use triplet::model::{Literal, NamedNode, Term};
use triplet::{CancellationToken, Error, Query, Store};
use triplet_tests::stores::{query, store_of, trig};

/// The first column, sorted.
fn column(store: &Store, query: &Query) -> triplet::Result<Vec<String>> {
    let rows = store.execute(query)?.into_solutions()?;
    let cells = rows.map(|row| Ok(row?.get(0).map_or("UNDEF".to_owned(), Term::to_string)));
    let mut cells = cells.collect::<triplet::Result<Vec<_>>>()?;
    cells.sort_unstable();
    Ok(cells)
}

#[test]
fn a_signed_number_after_a_predicate_is_not_a_path() {
    let store = store_of(&trig("<p:signed> :p +1, +1.0, +1e0 . <p:plain> :p 1, 1.0, 1e0 ."));
    for number in ["+1", "+1.0", "+1e0"] {
        let query = query(&format!("SELECT ?s {{ ?s :p {number} }}"), "d2");
        assert_eq!(column(&store, &query).unwrap(), ["<p:signed>"], "{number}");
    }
}

#[test]
fn a_group_key_may_rename_a_variable() {
    let store = store_of(&trig("<p:a> :p 1, 2 . <p:b> :p 1 ."));
    let query = query("SELECT ?key { ?s :p ?o } GROUP BY (?s AS ?key)", "d2");
    assert_eq!(column(&store, &query).unwrap(), ["<p:a>", "<p:b>"]);
}

#[test]
fn a_substituted_term_is_data_and_never_syntax() {
    let store = store_of(&trig(r#"<p:a> :name 'Ada' . <p:b> :name "' } #" ."#));
    let prepared = query("SELECT ?who { ?who :name ?name }", "d2");
    for (name, who) in [("Ada", &["<p:a>"][..]), ("' } #", &["<p:b>"]), ("Bo", &[])] {
        let query = prepared.clone().substitute("name", Literal::from(name));
        assert_eq!(column(&store, &query).unwrap(), who);
    }
}

#[test]
fn the_union_of_the_graphs_has_each_triple_once() {
    let store = store_of(&trig(":g { <p:a> :p 1 } :h { <p:a> :p 1 . <p:b> :p 1 }"));
    let query = query("SELECT ?s { ?s :p 1 }", "d2");
    assert!(column(&store, &query).unwrap().is_empty());
    assert_eq!(column(&store, &query.union_default_graph(true)).unwrap(), ["<p:a>", "<p:b>"]);
}

#[test]
fn an_application_adds_its_own_function() {
    let store = store_of(&trig(":a :p 'ab', :b ."));
    let reverse = |arguments: &[Term]| match arguments {
        [Term::Literal(text)] => {
            Some(Literal::from(String::from_iter(text.value().chars().rev())).into())
        }
        _ => None,
    };
    let query = query("SELECT (<p:reverse>(?o) AS ?r) { ?s :p ?o }", "d2");
    let query = query.function(NamedNode::new_unchecked("p:reverse"), reverse);
    assert_eq!(column(&store, &query).unwrap(), ["\"ba\"", "UNDEF"]);
}

/// The query has 100⁶ rows to filter, so the test ends only if it is stopped.
#[test]
fn a_timeout_or_a_cancellation_stops_a_query() {
    let store = store_of(&trig(&String::from_iter((0..100).map(|n| format!(":a :p {n} . ")))));
    let endless =
        "SELECT ?a { :a :p ?a, ?b, ?c, ?d, ?e, ?f FILTER(?a + ?b + ?c + ?d + ?e + ?f < 0) }";
    let outcome = column(&store, &query(endless, "d2").timeout(Duration::from_millis(20)));
    assert!(matches!(outcome, Err(Error::Timeout(_))), "{outcome:?}");

    let token = CancellationToken::new();
    let query = query(endless, "d2").cancellation(token.clone());
    let running = std::thread::spawn(move || column(&store, &query));
    std::thread::sleep(Duration::from_millis(20));
    token.cancel();
    assert!(matches!(running.join().unwrap(), Err(Error::Cancelled)));
}
