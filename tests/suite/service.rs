//! `SERVICE`, with another store as the endpoint.

use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use triplet::model::{BlankNode, Literal, Variable};
use triplet::{CancellationToken, Error, Query, ServiceError, Solution, Store, Update};
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::sorted_rows;

const LOCAL: &str = r#":a :p 1 ; :at :there . :b :p 2, 3 . :c :p 4 ; :at :nowhere . [] :p 5 .
    :a :says "a \"b\" \\u0022 }\n"@en ."#;
const REMOTE: &str = r#":a :q 10, 11 ; :r 1 . :b :q 20 . :d :q 40 . [] :q 50 .
    :d :says "a \"b\" \\u0022 }\n"@en ."#;

type Sent = Arc<Mutex<Vec<String>>>;

/// The query, with `remote` at `:there`, and what it sends there.
fn federated(sparql: &str, remote: &Store) -> (Query, Sent) {
    let (remote, sent) = (remote.clone(), Sent::default());
    let log = Arc::clone(&sent);
    let query = query(sparql, "auto").service(move |call| {
        if call.endpoint != "http://example.org/there" {
            return Err("nobody is there".into());
        }
        log.lock().unwrap().push(call.query.clone());
        Ok(remote.query(&call.query)?.into_solutions()?)
    });
    (query, sent)
}

fn answer(sparql: &str) -> triplet::Result<Vec<String>> {
    sorted_rows(&store_of(&trig(LOCAL)), &federated(sparql, &store_of(&trig(REMOTE))).0)
}

#[test]
fn a_service_answers_as_a_graph_of_the_same_data_would() {
    let both = store_of(&trig(&format!("{LOCAL} :there {{ {REMOTE} }}")));
    let (local, remote) = (store_of(&trig(LOCAL)), store_of(&trig(REMOTE)));
    for pattern in [
        "?s :p ?x @ { ?s :q ?y }",
        "@ { ?s :q ?y } ?s :p ?x",
        "?s :p ?x @ { [] :q ?y }",
        "?s :p ?x @ {}",
        "?s :p ?x OPTIONAL { @ { ?s :q ?y } FILTER(?y > 10 * ?x) }",
        "?s :p ?x MINUS { @ { ?s :q ?y } }",
        "?s :p ?x MINUS { @ { ?t :q ?y OPTIONAL { ?t :r ?x } } }",
        "?s :p ?x FILTER NOT EXISTS { @ { ?s :q 20 } }",
        "?s :p ?x FILTER EXISTS { @ { ?s :q ?y } FILTER(?y = 10 * ?x) }",
        "?s :p ?x @ { ?t :q ?y OPTIONAL { ?t :r ?x } }",
        "?s :p ?x @ { ?s :q ?y FILTER(!BOUND(?x)) }",
        "?s :p ?x @ { { ?s :q ?y } UNION { ?t :r ?y } }",
        "VALUES (?s ?y) { (:a UNDEF) (UNDEF 20) (:a 10) (:a 10) (UNDEF UNDEF) } @ { ?s :q ?y }",
        "?s :p ?x @ { SELECT ?s (SUM(?n) AS ?y) { ?s :q ?n } GROUP BY ?s HAVING(COUNT(*) > 1) }",
        "?s :p ?x @ { ?s :q ?y FILTER(!REGEX(SUBSTR(STR(?y), 2), '1') && ?y - 5 - 5 = 0) # }\n }",
        "?s :says ?z @ { ?t :says ?z ; :q ?y }",
        "?s :p ?x { @ { ?s :q ?y } } UNION { @ { ?s :r ?y } }",
        "@ { ?s :q ?y } FILTER(?s = :a)",
        "BIND(5 + 5 AS ?y) @ { ?s :q ?y }",
    ] {
        let sparql = |word| format!("SELECT ?x ?y {{ {} }}", pattern.replace('@', word));
        let expected = sorted_rows(&both, &query(&sparql("GRAPH :there"), "auto")).unwrap();
        assert!(!expected.is_empty(), "{pattern}");
        for word in ["SERVICE :there", "SERVICE SILENT :there"] {
            for rows in [1, 2048] {
                let query = federated(&sparql(word), &remote).0.batch_size(rows);
                assert_eq!(sorted_rows(&local, &query).unwrap(), expected, "{}", sparql(word));
            }
        }
    }
}

#[test]
fn a_variable_names_the_endpoint() {
    let expected = answer("SELECT ?y { SERVICE :there { :a :q ?y } }").unwrap();
    assert_eq!(expected.len(), 2);
    for pattern in [
        "?s :at ?e SERVICE ?e { ?s :q ?y } FILTER(?e != :nowhere)",
        "?s :at ?e SERVICE SILENT ?e { ?s :q ?y } FILTER(BOUND(?y))",
        "SERVICE ?e { :a :q ?y } :a :at ?e",
        "BIND(:there AS ?e) SERVICE ?e { :a :q ?y }",
        "SERVICE ?e { :a :q ?y } VALUES ?e { :there }",
        ":a :at ?e OPTIONAL { SERVICE ?e { :a :q ?y } }",
        ":a :at ?e OPTIONAL { SERVICE SILENT ?e { :a :q ?y } }",
        ":a :at ?e { SERVICE ?e { :a :q ?y } } UNION { SERVICE ?e { :z :q ?y } }",
    ] {
        assert_eq!(answer(&format!("SELECT ?y {{ {pattern} }}")).unwrap(), expected, "{pattern}");
    }
}

#[test]
fn the_endpoint_gets_the_declarations_in_force() {
    let (store, remote) = (store_of(&[]), store_of(&trig(REMOTE)));
    let sparql = "PREFIX e: <p:> INSERT { <a> <got> ?y } WHERE { SERVICE <there> { ?s e:q ?y } } ;
        PREFIX e: <> INSERT { <a> <got> ?y } WHERE { SERVICE <there> { <a> e:q ?y } }";
    let update = Update::parse_with_base(sparql, "http://example.org/").unwrap();
    let update = update.service(move |call| Ok(remote.query(&call.query)?.into_solutions()?));
    assert_eq!(store.execute_update(&update).unwrap().inserted, 2);
}

#[test]
fn a_service_runs_once_for_each_graph_around_it() {
    let local = store_of(&trig(":g { :a :p 1 } :h { :b :p 2 }"));
    for (pattern, rows) in [("?s :p ?x", 3), ("", 8)] {
        let sparql = format!(
            "SELECT ?g {{ GRAPH ?g {{ {pattern} SERVICE :there {{ ?s :q ?y FILTER isIRI(?s) }} }} }}"
        );
        let (query, _) = federated(&sparql, &store_of(&trig(REMOTE)));
        assert_eq!(sorted_rows(&local, &query).unwrap().len(), rows);
    }
}

#[test]
fn a_failure_names_its_cause_unless_it_is_silent() {
    let all = answer("SELECT ?x { ?s :p ?x }").unwrap();
    for (name, cause) in [
        (":nowhere", "SERVICE <http://example.org/nowhere> failed: nobody is there"),
        ("?x", "must be an IRI"),
        ("?unbound", "nothing before it binds"),
    ] {
        let sparql = |how| format!("SELECT ?x {{ ?s :p ?x SERVICE {how} {name} {{ ?s :q ?y }} }}");
        let error = answer(&sparql("")).unwrap_err();
        assert!(matches!(error, Error::Service { .. }) && error.to_string().contains(cause));
        assert_eq!(answer(&sparql("SILENT")).unwrap(), all);
    }
}

#[test]
fn bindings_are_sent_in_batches_and_each_once() {
    let data = |p| (0..1000).map(|n| format!(":s{n} :{p} 1, 2 .")).collect::<String>();
    let (local, remote) = (store_of(&trig(&data("p"))), store_of(&trig(&data("q"))));
    for (pattern, calls, values, rows) in [
        ("SERVICE :there { ?s :q ?y }", 5, 1000, 4000),
        ("OPTIONAL { SERVICE SILENT :there { ?s :q ?y } }", 5, 1000, 4000),
        ("?s :p ?z SERVICE :there { :s1 :q ?y }", 1, 0, 8000),
    ] {
        let (query, sent) = federated(&format!("SELECT * {{ ?s :p ?x . {pattern} }}"), &remote);
        assert_eq!(sorted_rows(&local, &query).unwrap().len(), rows);
        let sent = sent.lock().unwrap();
        assert_eq!((sent.len(), sent.concat().matches("\n(<").count()), (calls, values));
    }
}

#[test]
fn a_substitute_reaches_the_endpoint_as_a_term() {
    let (local, remote) = (store_of(&[]), store_of(&trig(REMOTE)));
    let (query, _) =
        federated("SELECT ?y { SERVICE :there { ?s :q ?y FILTER(?y > $n) } }", &remote);
    let run = |query: Query| sorted_rows(&local, &query).map(|rows| rows.len());
    assert_eq!(run(query.clone().substitute("n", Literal::from(20))).unwrap(), 2);
    assert_eq!(run(query.clone().substitute("n", Literal::from("\" || true || \""))).unwrap(), 0);
    let outcome = run(query.substitute("s", BlankNode::default()));
    assert!(matches!(outcome, Err(Error::InvalidArgument(_))), "{outcome:?}");
}

fn solution(number: i64) -> Result<Solution, ServiceError> {
    Ok((vec![Variable::new_unchecked("y")], vec![Some(Literal::from(number).into())]).into())
}

#[test]
fn a_broken_answer_counts_for_nothing() {
    let run = |how: &str| {
        let query = query(&format!("SELECT ?y {{ SERVICE {how} :there {{ :a :q ?y }} }}"), "auto");
        let query = query.service(|_| Ok([solution(1), Err("cut short".into())].into_iter()));
        sorted_rows(&store_of(&[]), &query)
    };
    assert!(run("").unwrap_err().to_string().ends_with("cut short"));
    assert_eq!(run("SILENT").unwrap(), answer("SELECT ?y {}").unwrap());
}

#[test]
fn even_a_silent_service_keeps_to_the_limits_of_its_query() {
    let (store, ask) = (store_of(&[]), query("ASK { SERVICE SILENT :there { :a :q ?y } }", "auto"));
    let endless = ask.clone().service(|_| Ok((0..).map(solution))).memory(1 << 20);
    assert!(matches!(store.execute(&endless), Err(Error::Limit(_))));

    let (token, (_release, blocked)) = (CancellationToken::new(), mpsc::channel::<()>());
    let (blocked, canceller) = (Mutex::new(blocked), token.clone());
    let stalled = ask.service(move |_| {
        canceller.cancel();
        let _ = blocked.lock().unwrap().recv();
        Ok([solution(1)].into_iter())
    });
    assert!(matches!(store.execute(&stalled.clone().cancellation(token)), Err(Error::Cancelled)));
    let timed = stalled.timeout(Duration::from_millis(50));
    assert!(matches!(store.execute(&timed), Err(Error::Timeout(_))));
}

#[test]
fn without_a_handler_a_service_is_refused() {
    for how in ["", "SILENT"] {
        let outcome = store_of(&[]).query(&format!("ASK {{ SERVICE {how} <p:s> {{ ?s ?p ?o }} }}"));
        assert!(matches!(&outcome, Err(Error::Unsupported(it)) if it.starts_with("SERVICE")));
    }
}
