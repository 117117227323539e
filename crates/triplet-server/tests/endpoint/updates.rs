//! The update operation.

use std::thread;

use crate::client::{Request, encoded};
use crate::served::{FORM, Served, fruitless};

#[test]
fn an_update_comes_in_two_ways_at_two_paths() {
    let served = Served::writable();
    let insert = |n: u8| format!("INSERT DATA {{ <p:a> <p:new> {n} }}");
    for (path, n) in [("/sparql", 1), ("/update", 3)] {
        let post = Request::new("POST", path);
        served.ask(post.clone().body("application/sparql-update", insert(n))).is(204, "");
        served.ask(post.body(FORM, format!("update={}", encoded(&insert(n + 1))))).is(204, "");
    }
    served.ask(Request::new("GET", "/sparql?update=CLEAR+ALL")).is(400, "POST");
    served.ask(Request::new("GET", "/update?update=CLEAR+ALL")).is(405, "GET");
    served.ask(Request::new("POST", "/query").body(FORM, "update=CLEAR+ALL")).is(400, "`query`");
    assert_eq!(served.rows("SELECT ?n { ?s <p:new> ?n } ORDER BY ?n", ""), "1 2 3 4");
}

#[test]
fn an_update_that_fails_changes_nothing() {
    let served = Served::writable();
    let after_clear = |rest: &str| Request::update(&format!("CLEAR GRAPH <p:g> ;\n{rest}"));
    served.ask(after_clear("INSERT DATA { <p:a> }")).is(400, "line 2");
    served.ask(after_clear("DROP GRAPH <p:none>")).is(409, "<p:none>");
    let slow = format!("CLEAR GRAPH <p:g> ; INSERT {{ ?s0 <p:x> 1 }} WHERE {}", fruitless());
    let slow = Request::new("POST", "/update?timeout=0.05").body("application/sparql-update", slow);
    served.ask(slow).is(504, "timed out");
    assert_eq!(served.store.len().unwrap(), 102);
}

#[test]
fn load_reads_no_local_file() {
    let served = Served::writable();
    let file = served.store.path().join("private.nt");
    std::fs::write(&file, "<p:a> <p:b> <p:c> .\n").unwrap();
    served
        .ask(Request::update(&format!("LOAD <file://{}>", file.display())))
        .is(409, "cannot load");
    assert_eq!(served.store.len().unwrap(), 102);
}

#[test]
fn no_write_is_lost_or_seen_in_part_among_64_clients() {
    let served = Served::writable();
    served.ask(Request::update("INSERT DATA { <p:a> <p:up> 0 ; <p:down> 0 }")).is(204, "");
    let step = Request::update(
        "DELETE { ?a <p:up> ?u ; <p:down> ?d } INSERT { ?a <p:up> ?v ; <p:down> ?e }
         WHERE { ?a <p:up> ?u ; <p:down> ?d BIND(?u + 1 AS ?v) BIND(?d - 1 AS ?e) }",
    );
    let sum = Request::query("SELECT (?u + ?d AS ?sum) { ?a <p:up> ?u ; <p:down> ?d }", "");
    thread::scope(|scope| {
        for mut client in (0..64).map(|_| served.client()) {
            let (step, sum) = (&step, &sum);
            scope.spawn(move || {
                for _ in 0..3 {
                    client.ask(step).is(204, "");
                    assert_eq!(client.ask(sum).body, "sum\r\n0\r\n");
                }
            });
        }
    });
    assert_eq!(served.rows("SELECT ?u { ?a <p:up> ?u }", ""), "192");
}
