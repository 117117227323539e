//! A write that is not fully understood changes nothing.

use std::net::Shutdown;

use crate::client::Request;
use crate::mock::gzip;
use crate::served::{FORM, Served};

const G: &str = "/store?graph=p:g";
const TRIPLE: &str = "<p:a> <p:b> 'é' .";
const PARTS: &str = "multipart/form-data; boundary=x";

fn put(media: &str, body: impl AsRef<[u8]>) -> Request {
    Request::new("PUT", G).body(media, body)
}

fn content(served: &Served) -> String {
    served.ask(Request::new("GET", "/store?format=nq")).is(200, "<p:in>").body
}

#[test]
fn a_header_that_cannot_be_honoured_is_refused() {
    let served = Served::writable();
    let before = content(&served);
    let post = Request::new("POST", G).body("text/turtle", TRIPLE);
    let delete = Request::new("DELETE", G).body("text/turtle", "");
    for request in [put("text/turtle", TRIPLE), post, delete, Request::update("CLEAR ALL")] {
        for (name, value, status) in [
            ("content-range", "bytes 5-22/23", 400),
            ("x-http-method-override", "GET", 400),
            ("if", "(<urn:lock>)", 400),
            ("content-encoding", "br", 415),
            ("content-encoding", "gzip, aes128gcm", 415),
            ("expect", "a-miracle", 417),
            ("Content-Type", "application/ld+json", 400),
        ] {
            served.ask(request.clone().header(name, value)).is(status, "");
        }
    }
    assert_eq!(content(&served), before);
}

#[test]
fn a_body_or_a_parameter_that_is_not_what_it_claims_is_refused() {
    let served = Served::writable();
    let before = content(&served);
    let part = |header: &str, end: &str| format!("--x\r\n{header}\r\n\r\n{TRIPLE}\r\n{end}");
    let update =
        |more: &str| Request::new("POST", "/update").body(FORM, format!("update=CLEAR+ALL&{more}"));
    for (request, status, words) in [
        (put("text/turtle; charset=ebcdic", "<p:a> <p:b> 1 ."), 415, "charset"),
        (put("text/turtle; charset=utf-16", "<p:a> <p:b> 1 ."), 415, "charset"),
        (put("text/turtle; charset=iso-8859-1", TRIPLE), 415, "charset"),
        (put("text/türtle", TRIPLE), 400, "Content-Type"),
        (put("text/turtle", TRIPLE).header("content-encoding", "gzip"), 400, "not in gzip"),
        (put("text/turtle", &gzip(TRIPLE)[..30]), 400, "truncated"),
        (put("application/json", r#"{"name": "Ada"}"#), 415, "JSON-LD"),
        (put(PARTS, part("content-type: text/turtle", "")), 400, "malformed"),
        (put(PARTS, part("content-type: text/turtle", "--x\r\n")), 400, "malformed"),
        (put(PARTS, part("content-transfer-encoding: base64", "--x--")), 415, "binary"),
        (put(PARTS, part("content-range: bytes 0-17/99", "--x--")), 400, "Content-Range"),
        (Request::new("DELETE", G).body("text/turtle", TRIPLE), 400, "no body"),
        (Request::new("DELETE", "/store?default=false"), 400, "`default`"),
        (Request::new("DELETE", "/store?default=p:g"), 400, "`default`"),
        (Request::new("DELETE", "/store?graph=p:g&graph=p:h"), 400, "more than once"),
        (update("default-graph-uri=p:g"), 400, "using-graph-uri"),
        (update("using_graph_uri=p:g"), 400, "using-graph-uri"),
        (update("query=ASK{}"), 400, "not both"),
        (update("update=CLEAR+DEFAULT"), 400, "more than once"),
    ] {
        served.ask(request).is(status, words);
    }
    assert_eq!(content(&served), before);
}

#[test]
fn a_body_whose_end_is_in_doubt_is_refused() {
    let served = Served::writable();
    let before = content(&served);
    for (start, media, body) in [
        ("PUT /store?graph=p:g", "text/turtle", TRIPLE),
        ("POST /update", "application/sparql-update", "CLEAR ALL"),
    ] {
        let chunk = format!("{:x}\r\n{body}\r\n", body.len());
        for (version, header, body) in [
            ("1.0", "", body),
            ("1.1", "", body),
            ("1.1", "content-length: 99\r\n", body),
            ("1.1", "transfer-encoding: chunked\r\n", &chunk),
            ("1.1", "transfer-encoding: compress, chunked\r\n", &format!("{chunk}0\r\n\r\n")),
        ] {
            let mut client = served.client();
            let head = format!("{start} HTTP/{version}\r\ncontent-type: {media}\r\n{header}\r\n");
            client.send((head + body).as_bytes());
            match header {
                "" => _ = client.head().unwrap().is(411, ""),
                _ if header.contains("compress") => _ = client.head().unwrap().is(501, ""),
                _ => {
                    client.0.get_ref().shutdown(Shutdown::Write).unwrap();
                    assert!(
                        client.head().is_ok_and(|it| it.status == 400) || client.drain().is_ok()
                    );
                }
            }
        }
    }
    served.ask(Request::update("")).is(204, "");
    assert_eq!(content(&served), before);
}

#[test]
fn what_common_clients_add_does_no_harm() {
    let served = Served::writable();
    let wide = Vec::from_iter(TRIPLE.encode_utf16().flat_map(u16::to_le_bytes));
    for request in [
        put("text/turtle", gzip(TRIPLE)).header("content-encoding", "gzip"),
        put("text/turtle", TRIPLE).header("content-encoding", "UTF-8"),
        put("text/turtle; charset=UTF-16LE", wide),
        put("text/plain; charset=ISO-8859-1", "<p:a> <p:b> \"\\u00e9\" ."),
    ] {
        served.ask(request).is(204, "");
        assert_eq!(served.rows("SELECT ?o { GRAPH <p:g> { ?s ?p ?o } }", ""), "é");
    }
    let form = "update=CLEAR+ALL&output=json&default-graph-uri=";
    served
        .ask(Request::new("POST", "/update").body(&format!("{FORM}; charset=ISO-8859-1"), form))
        .is(204, "");
}

#[test]
fn every_write_has_the_memory_budget() {
    let served = Served::new(|options| {
        options.writable = true;
        options.memory = Some(64 << 10);
    });
    let before = content(&served);
    let many = String::from_iter((0..5000).map(|n| format!("<p:a> <p:b> {n} .\n")));
    let post = Request::new("POST", "/store").body("text/turtle", gzip(&many));
    let insert = Request::update(&format!("INSERT DATA {{ {many} }}"));
    for request in [put("text/turtle", gzip(&many)), post, insert] {
        served.ask(request).is(422, "memory");
    }
    assert_eq!(content(&served), before);
}
