//! The warnings of queries and updates.

use percent_encoding::percent_decode_str;

use crate::client::{Request, Response, encoded};
use crate::served::{FORM, Served};

fn warnings(response: &Response) -> Vec<String> {
    let decoded = |line| percent_decode_str(line).decode_utf8().unwrap().into_owned();
    assert!(response.all("triplet-warning").all(|it| it.is_ascii() && !it.contains(',')));
    response.all("triplet-warning").map(decoded).collect()
}

#[test]
fn warnings_come_as_headers_and_leave_the_body_alone() {
    let served = Served::writable();
    let pattern = "{ ?s <p:n> ?o FILTER(<p:größe,%25>(?o) || ?tyop) }";
    let sparql = format!("SELECT ?s {pattern}");
    let expected = triplet::Query::parse(&sparql).unwrap().warnings();
    let expected = Vec::from_iter(expected.iter().map(ToString::to_string));
    assert_eq!(expected.len(), 2);
    let response = served.ask(Request::query(&sparql, "")).is(200, "");
    assert_eq!(warnings(&response), expected);
    assert_eq!(response.body, "s\r\n");
    let explain =
        Request::new("POST", "/explain").body(FORM, format!("query={}", encoded(&sparql)));
    assert_eq!(warnings(&served.ask(explain).is(200, "")), expected);
    let update = Request::update(&format!("DELETE {{ ?s <p:n> ?o }} WHERE {pattern}"));
    assert!(warnings(&served.ask(update).is(204, "")).concat().contains("p:größe,%25"));
    assert!(warnings(&served.ask(Request::query("ASK {}", ""))).is_empty());
}

#[test]
fn their_number_and_length_are_bounded() {
    let served = Served::new(|options| options.cors.push("*".into()));
    let calls = String::from_iter((0..20).map(|n| format!("FILTER(<p:{n}{}>())", "é".repeat(200))));
    let request = Request::query(&format!("ASK {{ {calls} }}"), "");
    let response = served.ask(request.header("origin", "https://example.org")).is(200, "false");
    assert_eq!(warnings(&response).last().unwrap(), "and 13 more warnings");
    assert!(response.all("triplet-warning").map(str::len).sum::<usize>() < 3000);
    assert!(response.header("access-control-expose-headers").unwrap().contains("triplet-warning"));
}
