//! Entity tags, and conditional requests.

use std::thread;

use triplet::Store;

use crate::client::Request;
use crate::served::Served;

const G: &str = "/store?graph=p:g";

fn tag(served: &Served, target: &str) -> String {
    served.ask(Request::new("GET", target)).is(200, "").header("etag").unwrap().to_owned()
}

fn write(method: &str, target: &str, object: impl std::fmt::Display) -> Request {
    let body = if method == "DELETE" { String::new() } else { format!("<p:a> <p:b> {object} .") };
    Request::new(method, target).body("text/turtle", body)
}

#[test]
fn a_tag_changes_with_its_graph_and_with_nothing_else() {
    let served = Served::writable();
    served.ask(write("POST", G, "[], 'z', 'b', 3")).is(204, "");
    let [first, all] = [G, "/store"].map(|target| tag(&served, target));
    served.ask(write("PUT", "/store?graph=p:h", 1)).is(204, "");
    served.store.compact().unwrap();
    let other = Store::open(served.store.path()).unwrap();
    assert_eq!(tag(&served, G), first);
    assert_eq!(tag(&Served::of(other.clone(), |_| {}), G), first);

    let mut seen = vec![first, all];
    for object in ["1", "'1'", "'1'@en", "'1'@de", "'1'^^<p:t>", "<p:t>", "'p:t'"] {
        other
            .update(&format!(
                "CLEAR GRAPH <p:g> ; INSERT DATA {{ GRAPH <p:g> {{ <p:a> <p:b> {object} }} }}"
            ))
            .unwrap();
        seen.extend([G, "/store"].map(|target| tag(&served, target)));
    }
    other.update("CREATE GRAPH <p:empty>").unwrap();
    seen.extend(["/store", "/store?graph=p:g&format=nt"].map(|target| tag(&served, target)));
    assert_eq!(std::collections::HashSet::<_>::from_iter(&seen).len(), seen.len(), "{seen:?}");
}

#[test]
fn a_reader_is_spared_what_it_has() {
    let served = Served::new(|_| {});
    let current = tag(&served, G);
    let mut client = served.client();
    for method in ["GET", "HEAD"] {
        for (name, value, status) in [
            ("if-none-match", current.clone(), 304),
            ("if-none-match", format!("\"a,b\" ,, W/{current}"), 304),
            ("if-none-match", "*".into(), 304),
            ("if-none-match", "\"old\"".into(), 200),
            ("if-none-match", tag(&served, "/store?graph=p:g&format=nt"), 200),
            ("if-match", current.clone(), 200),
            ("if-match", format!("W/{current}"), 412),
        ] {
            let response = client.ask(&Request::new(method, G).header(name, &value)).is(status, "");
            assert!(status == 412 || response.header("etag") == Some(&current), "{response:?}");
            assert!(status != 304 || response.header("content-length").is_none(), "{response:?}");
        }
    }
    served.ask(Request::new("GET", "/store?graph=p:none").header("if-match", "*")).is(404, "");
}

#[test]
fn a_write_whose_condition_fails_changes_nothing() {
    let served = Served::writable();
    let [current, all] = [G, "/store"].map(|target| tag(&served, target));
    for (name, value, status) in [
        ("if-match", "\"old\"", 412),
        ("if-match", &format!("W/{current}"), 412),
        ("if-match", current.trim_matches('"'), 412),
        ("if-match", "", 412),
        ("if-none-match", "*", 412),
        ("if-none-match", &format!("\"old\", W/{current}, {all}"), 412),
        ("if-none-match", "old", 400),
        ("if-unmodified-since", "Sat, 01 Jan 2000 00:00:00 GMT", 412),
    ] {
        let writes = ["PUT", "POST", "DELETE"].map(|method| write(method, G, 1));
        for request in
            writes.into_iter().chain([write("POST", "/store", 1), Request::update("CLEAR ALL")])
        {
            served.ask(request.header(name, value)).is(status, "If-");
        }
    }
    served.ask(write("PUT", "/store/new", 1).header("if-match", "*")).is(412, "does not exist");
    served.ask(write("DELETE", "/store/new", 1).header("if-match", "*")).is(404, "");
    assert_eq!(tag(&served, "/store"), all);
}

#[test]
fn a_write_whose_condition_holds_gives_the_next_tag() {
    let served = Served::writable();
    let mut current = tag(&served, "/store?graph=p:g&format=jsonld");
    for method in ["POST", "PUT"] {
        // Two lines of a header are one list.
        let request =
            write(method, G, 1).header("if-match", "\"old\"").header("If-Match", &current);
        current = served.ask(request).is(204, "").header("etag").unwrap().to_owned();
        assert_eq!(current, tag(&served, G));
    }
    served.ask(write("DELETE", G, 1).header("if-match", &current)).is(204, "");
    served.ask(write("PUT", G, 1).header("if-none-match", "*")).is(201, "");
    served.ask(write("PUT", G, 2).header("if-match", "*")).is(204, "");
    served
        .ask(Request::update("CLEAR ALL").header("if-match", &tag(&served, "/store")))
        .is(204, "");
}

#[test]
fn of_rivals_with_one_tag_one_wins_even_across_servers() {
    let served = Served::writable();
    let other = Served::of(Store::open(served.store.path()).unwrap(), |it| it.writable = true);
    let current = tag(&served, G);
    let mut statuses = thread::scope(|scope| {
        let rivals =
            Vec::from_iter([&served, &other].repeat(4).into_iter().zip(0..).map(|(server, n)| {
                let request = write("PUT", G, n).header("if-match", &current);
                scope.spawn(|| server.ask(request).status)
            }));
        Vec::from_iter(rivals.into_iter().map(|rival| rival.join().unwrap()))
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [204, 412, 412, 412, 412, 412, 412, 412]);
}

#[test]
fn pages_of_other_origins_can_use_tags() {
    let served = Served::new(|options| options.cors.push("*".into()));
    let from_page = |method| Request::new(method, G).header("origin", "https://example.org");
    let response = served.ask(from_page("GET"));
    assert!(response.header("access-control-expose-headers").unwrap().contains("etag"));
    let response = served.ask(from_page("OPTIONS").header("access-control-request-method", "PUT"));
    let allowed = response.header("access-control-allow-headers").unwrap();
    assert!(allowed.contains("if-match") && allowed.contains("if-none-match"));
}
