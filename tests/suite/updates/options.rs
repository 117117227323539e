//! The options of an update.

use std::time::Duration;

use oxrdf::{Literal, NamedNode};
use triplet::{CancellationToken, Error, Store};
use triplet_tests::stores::{store_of, trig};

use super::{assert_holds, update};

fn iri(name: &str) -> NamedNode {
    NamedNode::new(format!("http://example.org/{name}")).unwrap()
}

#[test]
fn terms_take_the_place_of_variables_in_every_operation() {
    let store = store_of(&trig(":a :name 'old' . :b :name 'other' ."));
    let rename = update("DELETE WHERE { ?who :name ?old } ; INSERT { ?who :name ?new } WHERE {}");
    let rename = rename.substitute("who", iri("a")).substitute("?new", Literal::from("} new"));
    store.execute_update(&rename).unwrap();
    assert_holds(&store, ":a :name '} new' . :b :name 'other' .");
    let error = store.execute_update(&rename.substitute("typo", iri("a"))).unwrap_err();
    assert!(matches!(&error, Error::InvalidArgument(it) if it.contains("?typo")), "{error}");
}

#[test]
fn the_caller_chooses_the_graphs_unless_the_update_does() {
    const DATA: &str = ":a :p 0 . :g { :a :p 1 } :h { :a :p 2 } :i { :a :p 3 }";
    let copy = update(
        "INSERT { :x :plain ?a ; :named ?b } WHERE { { :a :p ?a } UNION { GRAPH ?g { :a :p ?b } } }",
    );
    for (copy, added) in [
        (
            copy.clone().using_graph(iri("g")).using_named_graph(iri("h")),
            ":x :plain 1 ; :named 2 .",
        ),
        (copy.clone().using_graph(iri("g")).using_graph(iri("h")), ":x :plain 1, 2 ."),
        (copy.union_default_graph(true), ":x :plain 0, 1, 2, 3 ; :named 1, 2, 3 ."),
    ] {
        let store = store_of(&trig(DATA));
        store.execute_update(&copy).unwrap();
        assert_holds(&store, &format!("{DATA} {added}"));
    }
    for own in ["WITH :g INSERT {} WHERE {}", "INSERT {} USING NAMED :g WHERE {}"] {
        let outcome =
            Store::temporary().unwrap().execute_update(&update(own).using_graph(iri("h")));
        assert!(matches!(outcome, Err(Error::InvalidArgument(_))), "{own}");
    }
}

#[test]
fn an_update_that_is_stopped_changes_nothing() {
    let store = store_of(&trig(&(0..1000).map(|n| format!(":a :n {n} .")).collect::<String>()));
    let endless = update("CLEAR NAMED ; INSERT { [] :p ?a, ?b, ?c } WHERE { :a :n ?a, ?b, ?c }");
    let outcome = store.execute_update(&endless.clone().timeout(Duration::from_millis(30)));
    assert!(matches!(outcome, Err(Error::Timeout(_))), "{outcome:?}");
    assert!(matches!(store.execute_update(&endless.memory(4 << 20)), Err(Error::Limit(_))));
    assert!(matches!(store.execute_update(&update("DROP ALL").memory(9999)), Err(Error::Limit(_))));

    let (token, sparql) =
        (CancellationToken::new(), "CLEAR ALL ; INSERT { :a :p ?x } WHERE { BIND(:stop() AS ?x) }");
    let stopping = update(sparql).cancellation(token.clone()).function(iri("stop"), move |_| {
        token.cancel();
        Some(Literal::from(1).into())
    });
    assert!(matches!(store.execute_update(&stopping), Err(Error::Cancelled)));
    assert_eq!(store.len().unwrap(), 1000);
}

#[test]
fn a_graph_stands_for_the_default_one_in_every_operation() {
    const DATA: &str = ":a :p 0 . :g { :a :p 1 } :h { :a :p 2 }";
    for (sparql, expected) in [
        ("INSERT DATA { :a :p 3 } ; DELETE DATA { :a :p 0, 1 }", ":g { :a :p 3 } :h { :a :p 2 }"),
        ("INSERT { :b :p ?o } WHERE { :a :p ?o }", ":g { :a :p 1 . :b :p 1 } :h { :a :p 2 }"),
        ("DELETE WHERE { ?s ?p ?o } ; ADD :h TO DEFAULT", ":g { :a :p 2 } :h { :a :p 2 }"),
        ("DROP DEFAULT ; COPY DEFAULT TO :h ; INSERT DATA { :a :p 4 }", ":g { :a :p 4 }"),
        ("MOVE :g TO DEFAULT", ":g { :a :p 1 } :h { :a :p 2 }"),
        ("WITH :h DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }", ":g { :a :p 1 }"),
    ] {
        let store = store_of(&trig(DATA));
        store.execute_update(&update(sparql).in_graph(iri("g"))).unwrap();
        assert_holds(&store, &format!(":a :p 0 . {expected}"));
    }
}
