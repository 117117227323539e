//! The query operation, its parameters and its errors.

use serde_json::{Value, json};

use crate::client::{Request, encoded};
use crate::served::{FORM, Served, product};

const SEVEN: &str = "SELECT ?s ('é +&' AS ?t) { ?s <p:n> 7 }";

#[test]
fn a_query_comes_in_three_ways_at_two_paths_on_one_connection() {
    let served = Served::new(|_| {});
    let (mut client, form) = (served.client(), format!("query={}", encoded(SEVEN)));
    for path in ["/sparql", "/query"] {
        for request in [
            Request::new("GET", &format!("{path}?{form}")),
            Request::new("POST", path).body(FORM, form.replace("%20", "+")),
            Request::new("POST", path).body("Application/SPARQL-Query; charset=\"UTF-8\"", SEVEN),
        ] {
            let response = client.ask(&request.header("accept", "text/csv"));
            assert_eq!(response.body, "s,t\r\np:s7,é +&\r\n");
            assert_eq!(response.header("content-length"), Some("17"));
        }
    }
    client.ask(&Request::new("HEAD", &format!("/sparql?{form}"))).is(200, "");
    client.ask(&Request::new("GET", "/health")).is(200, "ok");
}

#[test]
fn the_protocols_dataset_replaces_the_querys() {
    let served = Served::new(|_| {});
    let (plain, from) =
        ("SELECT ?o { ?s <p:in> ?o } ORDER BY ?o", "SELECT ?o FROM <p:g> { ?s ?p ?o }");
    let named = "SELECT ?g { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g";
    for (sparql, more, rows) in [
        (plain, "", ""),
        (plain, "&default-graph-uri=p:g&default-graph-uri=p:h", "g h"),
        (plain, "&default-graph-uri=p:none", ""),
        (plain, "&union-default-graph", "g h"),
        (from, "&default-graph-uri=", "g"),
        (from, "&default-graph-uri=p:h", "h"),
        (from, "&named-graph-uri=p:h", ""),
        (named, "", "p:g p:h"),
        (named, "&named-graph-uri=p:h", "p:h"),
        (named, "&default-graph-uri=p:h", ""),
    ] {
        assert_eq!(served.rows(sparql, more), rows, "{sparql} {more}");
    }
    let united = Served::new(|options| options.union_default_graph = true);
    assert_eq!(united.rows(plain, ""), "g h");
    assert_eq!(united.rows(plain, "&union-default-graph=false"), "");
}

#[test]
fn a_mistake_has_its_status_and_its_cause() {
    let served = Served::new(|_| {});
    let post = |media, body: &[u8]| Request::new("POST", "/sparql").body(media, body);
    let deep = format!("ASK {}{}", "{".repeat(100_000), "}".repeat(100_000));
    for (request, status, words) in [
        (Request::query("ASK {\n ?s ?p }", ""), 400, "line 2, column 8"),
        (Request::query("ASK {}", "&query=ASK{}"), 400, "more than once"),
        (Request::query("ASK {}", "&update=CLEAR+ALL"), 400, "not both"),
        (Request::query("ASK {}", "&planner=best"), 400, "best"),
        (Request::query("ASK {}", "&timeout=0"), 400, "`timeout`"),
        (Request::query("ASK {}", "&timeout=NaN"), 400, "`timeout`"),
        (Request::query("ASK {}", "&format=pdf"), 400, "csv-safe"),
        (Request::query("ASK {}", "&default-graph-uri=relative"), 400, "no absolute IRI"),
        (Request::query("ASK {}", &"&a".repeat(10_000)), 400, "parameters"),
        (Request::new("GET", "/sparql?query=%FF"), 400, "not UTF-8"),
        (post("application/sparql-query", b"ASK {\xff}"), 400, "not UTF-8 at byte 5"),
        (post("application/sparql-query", deep.as_bytes()), 422, "nest"),
        (post(FORM, b"qeury=ASK{}"), 400, "`query`"),
        (post("text/plain", b"ASK {}"), 415, "application/sparql-query"),
        (Request::new("PUT", "/sparql"), 405, "PUT"),
        (Request::new("GET", "/sparkle"), 404, "/sparql"),
    ] {
        let response = served.ask(request).is(status, words);
        assert_eq!(response.header("content-type"), Some("text/plain; charset=utf-8"));
    }
    served.ask(Request::query("ASK {}", "&planner=a1&timeout=1e300")).is(200, "true");
}

#[test]
fn a_script_can_read_the_place_of_a_syntax_error() {
    let request = Request::query("ASK {\n ?s ?p }", "").header("accept", "application/json");
    let error: Value = Served::new(|_| {}).ask(request).is(400, "").body.parse().unwrap();
    assert_eq!((&error["line"], &error["column"]), (&json!(2), &json!(8)));
    assert!(error["error"].as_str().unwrap().starts_with("syntax error"));
}

#[test]
fn a_long_answer_streams_whole() {
    let served = Served::new(|_| {});
    let sparql = format!("SELECT * {{ {} ?s <p:n> ?o FILTER(?o < 10) }}", product(2));
    let mut expected = Vec::new();
    let results = served.store.query(&sparql).unwrap();
    results.write(&mut expected, triplet::ResultsFormat::Csv).unwrap();
    let mut client = served.client();
    for _ in 0..2 {
        let response = client.ask(&Request::query(&sparql, ""));
        assert_eq!(response.header("transfer-encoding"), Some("chunked"));
        assert_eq!(response.body.lines().count(), 100_001);
        assert!(response.body.as_bytes() == expected);
    }
}

#[test]
fn a_failure_in_mid_stream_cannot_pass_for_the_end() {
    let served = Served::new(|_| {});
    // RDF/XML cannot hold the last of these triples.
    let rows = format!("{{ {} BIND('a' AS ?v) }} UNION {{ BIND('\\u0001' AS ?v) }}", product(2));
    let sparql = format!("CONSTRUCT {{ [] <http://e/p> ?v }} {{ {rows} }} ORDER BY DESC(?v)");
    let request = Request::query(&sparql, "&format=rdf").bytes();
    let mut client = served.client();
    client.send(&request);
    assert!(client.head().and_then(|head| client.rest(head.is(200, ""))).is_err());

    let mut client = served.client();
    client.send(String::from_utf8(request).unwrap().replace("HTTP/1.1", "HTTP/1.0").as_bytes());
    assert_eq!(client.drain(), Err(std::io::ErrorKind::ConnectionReset));

    let early = "CONSTRUCT { [] <http://e/p> '\\u0001' } {}";
    served.ask(Request::query(early, "&format=rdf")).is(501, "U+0001");
}

#[test]
fn a_term_that_xml_cannot_hold_is_a_failure_wherever_it_comes() {
    let served = Served::new(|_| {});
    let ending_badly = |pattern: String| {
        let rows = format!("{{ {pattern} BIND('a' AS ?v) }} UNION {{ BIND('\\u0001' AS ?v) }}");
        Request::query(&format!("SELECT ?v {{ {rows} }} ORDER BY DESC(?v)"), "&format=xml")
    };
    served.ask(ending_badly(product(1))).is(501, "U+0001");
    let mut client = served.client();
    client.send(&ending_badly(product(2) + "VALUES ?k { 1 2 3 4 5 6 7 8 }").bytes());
    assert!(client.head().and_then(|head| client.rest(head.is(200, ""))).is_err());
}

#[test]
fn a_plan_is_explained_and_run_only_on_request() {
    let served = Served::new(|_| {});
    let explain = |sparql: &str, more: &str| {
        let form = format!("query={}{more}", encoded(sparql));
        served.ask(Request::new("POST", "/explain").body(FORM, form))
    };
    let query = triplet::Query::parse(SEVEN).unwrap().planner("a1".parse().unwrap());
    let expected: Value = served.store.explain(&query).unwrap().to_json().parse().unwrap();
    let keys = |plan: &Value| Vec::from_iter(plan.as_object().unwrap().keys().cloned());
    let plan: Value = explain(SEVEN, "&planner=a1").is(200, "").body.parse().unwrap();
    assert_eq!((keys(&plan), &plan["plan"]), (keys(&expected), &expected["plan"]));
    assert!(!plan["plan"].is_null(), "{plan}");
    let endless = format!("ASK {}", crate::served::fruitless());
    explain(&endless, "&analyze=false&timeout=0.05").is(200, "");
    explain(&endless, "&analyze=true&timeout=0.05").is(504, "timed out");
}
