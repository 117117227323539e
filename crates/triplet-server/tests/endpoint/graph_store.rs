//! The Graph Store Protocol, beyond what the W3C's tests ask.

use crate::client::Request;
use crate::served::{FORM, Served};

const GRAPHS: &str = "SELECT ?g ?o { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g ?o";

fn send(method: &str, target: &str, media: &str, body: &str) -> Request {
    Request::new(method, &format!("/store{target}")).body(media, body)
}

#[test]
fn put_replaces_post_adds_and_delete_removes() {
    let served = Served::writable();
    served.ask(send("PUT", "?graph=p:g", "text/turtle", "<p:a> <p:b> 1 .")).is(204, "");
    served.ask(send("POST", "?graph=p:g", "", "<p:a> <p:b> \"2\" .")).is(204, "");
    served.ask(send("PUT", "/new", "text/turtle", "<p:a> <p:b> <#it> .")).is(201, "");
    served.ask(send("DELETE", "?graph=p:h", "", "")).is(204, "");
    served.ask(send("DELETE", "?graph=p:h", "", "")).is(404, "<p:h>");
    let new = "http://localhost/store/new";
    assert_eq!(served.rows(GRAPHS, ""), format!("{new},{new}#it p:g,1 p:g,2"));
    served.ask(send("DELETE", "?default", "", "")).is(204, "");
    assert_eq!(served.store.len().unwrap(), 3);

    served.ask(send("PUT", "?graph=p:empty", "text/turtle", "")).is(201, "");
    assert_eq!(served.ask(Request::new("GET", "/store?graph=p:empty")).is(200, "").body, "");
    let made = served.ask(send("POST", "", "text/turtle", "<p:a> <p:b> <p:made> .")).is(201, "");
    let path = made.header("location").unwrap().strip_prefix("http://localhost").unwrap();
    served.ask(Request::new("GET", path)).is(200, "<p:made>");
}

#[test]
fn what_is_got_can_be_put_back() {
    let served = Served::writable();
    let datasets = ["application/n-quads", "application/trig", "application/ld+json"];
    let graphs = ["text/turtle", "application/n-triples", "application/rdf+xml"];
    let one = datasets.iter().chain(&graphs).map(|media| ("?graph=p:g", media));
    for (target, media) in one.chain(datasets.iter().map(|media| ("", media))) {
        let got = served.ask(send("GET", target, "", "").header("accept", media)).is(200, "");
        served.ask(Request::update("INSERT DATA { GRAPH <p:g> { <p:a> <p:b> 0 } }")).is(204, "");
        served.ask(send("PUT", target, media, &got.body)).is(204, "");
        assert_eq!(served.rows(GRAPHS, ""), "p:g,g p:h,h", "{target} {media}");
        assert_eq!(served.store.len().unwrap(), 102);
    }
    served.ask(send("GET", "", "", "").header("accept", "text/turtle")).is(406, "n-quads");
}

#[test]
fn a_write_that_is_refused_changes_nothing() {
    let served = Served::writable();
    let triple = "<p:a> <p:b> <p:c> .";
    let empty_graph = r#"{"@id": "p:new", "@graph": []}"#;
    let parts =
        format!("--x\r\n\r\n{triple}\r\n--x\r\ncontent-type: text/turtle\r\n\r\n<\r\n--x--\r\n");
    for (request, status, words) in [
        (send("PUT", "?graph=p:g", "text/turtle", "<p:a> <p:b> 1 .\n<p:a> ."), 400, "line 2"),
        (send("PUT", "?graph=p:g", "application/trig", "<p:h> { <p:a> <p:b> 1 }"), 400, "other"),
        (send("PUT", "?graph=p:g", "application/ld+json", empty_graph), 400, "other"),
        (send("PUT", "?graph=p:g", FORM, triple), 415, "text/turtle"),
        (send("PUT", "?graph=p:g", "multipart/form-data; boundary=x", &parts), 400, "line 1"),
        (send("PUT", "?graph=p:g", "multipart/form-data; boundary=y", &parts), 400, "malformed"),
        (send("PUT", "?graph=p:g&default", "text/turtle", triple), 400, "more than one"),
        (send("PUT", "?graph=p:g%3E;DROP+ALL", "text/turtle", triple), 400, "no absolute IRI"),
        (send("PUT", "?graph=", "text/turtle", triple), 400, "no absolute IRI"),
        (send("PUT", "", "text/turtle", triple), 400, "name a graph"),
        (send("PUT", "?grpah=p:g", "application/trig", triple), 400, "grpah"),
        (send("DELETE", "", "", ""), 400, "name a graph"),
    ] {
        served.ask(request).is(status, words);
        assert_eq!(served.rows(GRAPHS, ""), "p:g,g p:h,h");
    }
}
