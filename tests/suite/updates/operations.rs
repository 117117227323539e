//! What each operation does.

use triplet::{Error, Store};
use triplet_tests::stores::{store_of, trig};

use super::{assert_holds, update};

/// Data, an update, and the data after it.
const CASES: &[(&str, &str, &str)] = &[
    (
        ":a :n 1, 2, 3 .",
        "DELETE { ?s :n ?n } INSERT { ?s :n ?m } WHERE { ?s :n ?n BIND(?n + 1 AS ?m) }",
        ":a :n 2, 3, 4 .",
    ),
    (":a :p :b . :b :p :a .", "DELETE { ?s :p ?o } INSERT { ?o :p ?s } WHERE { ?s :p ?o }", ":a :p :b . :b :p :a ."),
    (":a :p 1, 2 .", "INSERT { _:x :of ?o ; :in [] } WHERE { :a :p ?o }", ":a :p 1, 2 . [] :of 1 ; :in [] . [] :of 2 ; :in [] ."),
    (":a :p 1, 2 .", "INSERT { [] a :Row } WHERE { :a :p ?o }", ":a :p 1, 2 . [] a :Row . [] a :Row ."),
    ("_:a :p 1 .", "INSERT { ?s :q ?b } WHERE { ?s :p 1 BIND(BNODE() AS ?b) }", "_:a :p 1 ; :q [] ."),
    ("_:a :p 1 ; :q 2 .", "DELETE { ?s :q ?o } WHERE { ?s :p 1 ; :q ?o }", "[] :p 1 ."),
    (
        "_:s :p 1 .",
        "INSERT { ?o :p :x . :x ?o :x . :x ?s :x . :x :p ?unbound . 1 :p :x . ?new :p :x .
         GRAPH ?o { :x :p :x } GRAPH ?unbound { :x :p :x } :x :p ?new } WHERE { ?s :p ?o BIND('n' AS ?new) }",
        "[] :p 1 . :x :p 'n' .",
    ),
    (":a :p 1 . :g { :a :p 1 }", "DELETE { GRAPH ?unbound { :a :p 1 } } WHERE {}", ":a :p 1 . :g { :a :p 1 }"),
    (":a :p 1, 01 .", "DELETE DATA { :a :p 01 . :a :p :unknown }", ":a :p 1 ."),
    (
        ":g { :a :p 1 } :h { :a :p 2 }",
        "WITH :g INSERT { ?x :q ?y } WHERE { ?x :p 1 GRAPH ?any { ?x :p ?y } }",
        ":g { :a :p 1 ; :q 1, 2 } :h { :a :p 2 }",
    ),
    (
        ":g { :a :p 1 } :h { :a :p 2 }",
        "WITH :g INSERT { :a :q ?y } USING :h WHERE { { :a :p ?y } UNION { GRAPH ?any { :a :p ?y } } }",
        ":g { :a :p 1 ; :q 2 } :h { :a :p 2 }",
    ),
    (
        "",
        "INSERT DATA { GRAPH :g { :a :p 'new' } } ; INSERT { ?g ?p ?o } WHERE { GRAPH ?g { ?s ?p ?o } } ;
         DELETE WHERE { GRAPH ?g { ?s ?p 'new' } }",
        ":g :p 'new' .",
    ),
    ("_:a :p 1 . :g { :b :p 2 }", "COPY DEFAULT TO :g ; MOVE :g TO :g ; ADD :g TO :h", "_:a :p 1 . :g { _:a :p 1 } :h { _:a :p 1 }"),
    (":a :p 1 .", "COPY SILENT :missing TO DEFAULT ; DROP SILENT GRAPH :missing", ":a :p 1 ."),
    (":a :p 1 . :g { :a :p 2 }", "DROP ALL ; INSERT DATA { :a :p 1 }", ":a :p 1 ."),
];

#[test]
fn updates_have_their_effect_on_the_index_and_on_the_log() {
    for (before, sparql, after) in CASES {
        let logged = Store::temporary().unwrap();
        let mut transaction = logged.transaction().unwrap();
        trig(before).iter().for_each(|quad| assert!(transaction.insert(quad).unwrap()));
        transaction.commit().unwrap();
        for store in [store_of(&trig(before)), logged] {
            store.execute_update(&update(sparql)).unwrap();
            assert_holds(&store, after);
            store.compact().unwrap();
            assert_holds(&store, after);
            store.verify().unwrap();
        }
    }
}

#[test]
fn all_is_deleted_before_anything_is_inserted() {
    let numbers: String = (0..5000).map(|n| format!(":a :n {n} .")).collect();
    let store = store_of(&trig(&numbers));
    let shift = "DELETE { :a :n ?n } INSERT { :a :n ?m } WHERE { :a :n ?n BIND(4999 - ?n AS ?m) }";
    let report = store.execute_update(&update(shift)).unwrap();
    assert_eq!((report.deleted, report.inserted, store.len().unwrap()), (5000, 5000, 5000));
}

#[test]
fn each_run_makes_blank_nodes_of_its_own() {
    let (store, insert) = (Store::temporary().unwrap(), update("INSERT DATA { _:a :p _:a }"));
    (0..2).for_each(|_| assert_eq!(store.execute_update(&insert).unwrap().inserted, 1));
    assert_holds(&store, "_:a :p _:a . _:b :p _:b .");
}

#[test]
fn a_named_graph_exists_until_it_is_dropped() {
    let store = store_of(&trig(":g { :a :p 1 } :h { :a :p 2 }"));
    for (sparql, expected) in [
        ("CREATE GRAPH :e ; CREATE SILENT GRAPH :e", "egh"),
        ("CLEAR GRAPH :g ; DELETE WHERE { GRAPH :h { ?s ?p ?o } }", "egh"),
        ("MOVE :e TO :f ; DROP GRAPH :g", "fh"),
        ("COPY DEFAULT TO :d ; CLEAR ALL", "dfh"),
        ("DROP NAMED", ""),
    ] {
        store.execute_update(&update(sparql)).unwrap();
        let names = store.named_graphs().unwrap().into_iter();
        let mut letters: Vec<_> =
            names.map(|it| it.to_string().chars().nth_back(1).unwrap()).collect();
        letters.sort_unstable();
        assert_eq!(String::from_iter(letters), expected, "{sparql}");
    }
}

#[test]
fn a_failed_operation_undoes_its_update_and_no_more() {
    let store = store_of(&trig(":g { :a :p 1 }"));
    for (failing, words) in [
        ("CREATE GRAPH :g", "exists already"),
        ("DROP GRAPH :a", "<http://example.org/a> does not exist"),
        ("CLEAR GRAPH :missing", "does not exist"),
        ("COPY :missing TO :g", "does not exist"),
        ("LOAD <file:///data.ttl>", "not allowed"),
    ] {
        let failing = update(&format!("CLEAR ALL ; INSERT DATA {{ :b :p 'lost' }} ; {failing}"));
        let error = store.execute_update(&failing).unwrap_err();
        assert!(matches!(&error, Error::Update(message) if message.contains(words)), "{error}");

        let mut transaction = store.transaction().unwrap();
        transaction.execute_update(&update("INSERT DATA { :b :p 'kept' }")).unwrap();
        transaction.execute_update(&failing).unwrap_err();
        transaction.commit().unwrap();
        assert_holds(&Store::open_existing(store.path()).unwrap(), ":b :p 'kept' . :g { :a :p 1 }");
        store.execute_update(&update("CLEAR DEFAULT")).unwrap();
    }
}
