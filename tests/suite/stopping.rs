//! A timeout or a cancellation stops each operator. No query here would otherwise end.

use std::sync::mpsc;
use std::time::Duration;

use triplet::{CancellationToken, Error, Query, ResultsFormat, Store};
use triplet_tests::stores::{query, store_of, trig};

use crate::answers::numbered;

/// `@` stands for a pattern with 2,000⁴ solutions.
const ENDLESS: [&str; 19] = [
    "SELECT * { @ }",
    "SELECT * { @ } OFFSET 1000000000000000",
    "SELECT * { @ } ORDER BY DESC(?b) ?d ?a ?c",
    "SELECT * { @ } ORDER BY (?a * ?b - ?c * ?d) LIMIT 1",
    "SELECT DISTINCT ?a ?b ?c ?d { @ } OFFSET 1000000000000000",
    "SELECT (SUM(?a * ?b + ?c * ?d) AS ?n) { @ }",
    "SELECT ?b ?d (MAX(?a + ?c) AS ?n) { @ } GROUP BY ?b ?d",
    "SELECT (COUNT(DISTINCT ?a * ?b + ?c * ?d) AS ?n) { @ }",
    "SELECT * { @ FILTER(?a * ?b > ?c - ?d && ?a - ?b < ?c + ?d) } OFFSET 1000000000000000",
    "SELECT * { ?a :next+ ?b . ?b ^:next+ ?c . ?a :next+|^:next+ ?c } OFFSET 1000000000000000",
    "SELECT * { :s :p ?a OPTIONAL { @ FILTER(?a + ?b + ?c + ?d < 0) } }",
    "SELECT * { :s :p ?a MINUS { @ FILTER(?a + ?b + ?c + ?d < 0) } }",
    "SELECT * { :s :p ?a FILTER EXISTS { @ FILTER(?a + ?b + ?c + ?d < 0) } }",
    "SELECT * { { @ } UNION { @ } FILTER(?a + ?b + ?c + ?d < 0) }",
    "SELECT * { ?a :next+ ?b . ?b :next* ?c . ?c ^:next+ ?d } OFFSET 1000000000000000",
    "SELECT * { ?s :p ?a, ?b . :s :p ?c, ?d } OFFSET 1000000000000000",
    "ASK { @ FILTER(REGEX(CONCAT(STR(?a), STR(?b), STR(?c)), CONCAT('x', STR(?d)))) }",
    "CONSTRUCT { ?a ?b ?c, ?d } { @ }",
    "DESCRIBE ?a ?b ?c ?d { @ FILTER(?a + ?b + ?c + ?d < 0) }",
];

fn assert_all_stop(arm: impl Fn(Query) -> Query, is_expected: fn(&Error) -> bool) {
    let store = store_of(&trig(&numbered(":s :p # . :n# :next :n% .", " ", 2_000)));
    for sparql in ENDLESS {
        for memory in [4 << 20, 1 << 30] {
            let query = query(&sparql.replace('@', ":s :p ?a, ?b, ?c, ?d"), "auto");
            let outcome = drain(store.clone(), arm(query.memory(memory)));
            assert!(matches!(&outcome, Ok(Err(it)) if is_expected(it)), "{sparql}: {outcome:?}");
        }
    }
}

/// The wait only turns a hang into a failure.
fn drain(store: Store, query: Query) -> Result<triplet::Result<()>, mpsc::RecvTimeoutError> {
    let format = if query.gives_graph() { ResultsFormat::NTriples } else { ResultsFormat::Csv };
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        sender.send(store.execute(&query).and_then(|it| it.write(std::io::sink(), format)))
    });
    receiver.recv_timeout(Duration::from_secs(60))
}

const PAUSE: Duration = Duration::from_millis(40);

#[test]
fn a_timeout_stops_each_operator() {
    assert_all_stop(|query| query.timeout(PAUSE), |error| matches!(error, Error::Timeout(PAUSE)));
}

#[test]
fn a_cancellation_stops_each_operator() {
    let arm = |query: Query| {
        let token = CancellationToken::new();
        let query = query.cancellation(token.clone());
        std::thread::spawn(move || {
            std::thread::sleep(PAUSE);
            token.cancel();
        });
        query
    };
    assert_all_stop(arm, |error| matches!(error, Error::Cancelled));
}
