//! Who may ask, and who may write.

use triplet_server::{Options, StartError};

use crate::client::Request;
use crate::served::{FORM, Served};

const PAGE: &str = "https://page.example";

/// One of each kind.
fn writes() -> [Request; 5] {
    let store = |method| Request::new(method, "/store?default").body("text/turtle", "");
    let form = Request::new("POST", "/sparql").body(FORM, "update=CLEAR+ALL");
    [Request::update("CLEAR ALL"), form, store("PUT"), store("POST"), store("DELETE")]
}

fn refuses(served: &Served, header: (&str, &str), status: u16, words: &str) {
    for request in writes() {
        served.ask(request.header(header.0, header.1)).is(status, words);
    }
    assert_eq!(served.store.len().unwrap(), 102);
}

fn accepts(served: &Served, header: (&str, &str)) {
    for request in writes() {
        served.ask(request.header(header.0, header.1)).is(204, "");
    }
    assert!(served.store.is_empty().unwrap());
}

#[test]
fn a_server_is_read_only_by_default() {
    refuses(&Served::new(|_| {}), ("accept", "*/*"), 403, "--writable");
}

#[test]
fn a_write_needs_the_token_and_a_read_does_not() {
    let served = Served::new(|it| (it.writable, it.token) = (true, Some("sesame".into())));
    refuses(&served, ("accept", "*/*"), 401, "Bearer");
    for wrong in ["Bearer sesam", "Bearer sesame1", "Bearer SESAME", "Basic sesame", "Bearer"] {
        refuses(&served, ("authorization", wrong), 401, "");
    }
    assert_eq!(served.ask(Request::update("")).header("www-authenticate"), Some("Bearer"));
    served.ask(Request::query("ASK {}", "")).is(200, "true");
    accepts(&served, ("authorization", "bearer sesame"));
}

#[test]
fn unsafe_options_are_refused() {
    let check = |address: &str, token: Option<&str>, origin: &str| {
        let mut options = Options::default();
        (options.writable, options.token) = (true, token.map(String::from));
        options.cors.push(origin.into());
        options.check(address.parse().unwrap())
    };
    for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
        assert!(matches!(check(address, None, "*"), Err(StartError::NoToken(_))));
        assert!(matches!(check(address, Some(""), "*"), Err(StartError::BadToken)));
        check(address, Some("sesame"), PAGE).unwrap();
    }
    check("[::1]:1", None, "*").unwrap();
    for origin in ["page.example", "https://page.example/", "https://*.example", "null"] {
        assert!(matches!(check("[::1]:1", None, origin), Err(StartError::BadOrigin(_))));
    }
}

#[test]
fn a_foreign_page_may_not_write() {
    let served = Served::writable();
    for origin in [PAGE, "null", "http://localhost:81", "http://localhost.page.example"] {
        refuses(&served, ("origin", origin), 403, "--cors");
    }
    accepts(&served, ("origin", "http://localhost"));
    let with_cors =
        |origin: &str| Served::new(|it| (it.writable, it.cors) = (true, vec![origin.into()]));
    refuses(&with_cors("*"), ("origin", PAGE), 403, "--cors");
    accepts(&with_cors(PAGE), ("origin", PAGE));
}

#[test]
fn answers_are_shared_only_with_the_origins_named() {
    let preflight =
        Request::new("OPTIONS", "/sparql").header("access-control-request-method", "POST");
    for (cors, is_shared) in [
        (None, false),
        (Some("https://other.example"), false),
        (Some(PAGE), true),
        (Some("*"), true),
    ] {
        let served = Served::new(|options| options.cors.extend(cors.map(String::from)));
        for (request, status) in [
            (Request::query("ASK {}", ""), 200),
            (Request::query("ASK", ""), 400),
            (preflight.clone(), if is_shared { 204 } else { 403 }),
        ] {
            let response = served.ask(request.header("origin", PAGE)).is(status, "");
            assert_eq!(response.header("access-control-allow-origin"), is_shared.then_some(PAGE));
        }
    }
}

#[test]
fn an_unexpected_host_is_refused_at_every_path() {
    let served = Served::new(|options| options.hosts.push("data.example".into()));
    for path in ["/", "/health", "/sparql", "/store"] {
        for host in ["page.example", "localhost.page.example:7878", "127.0.0.1.page.example"] {
            served.ask(Request::new("GET", path).header("host", host)).is(403, "--allow-host");
        }
    }
    let ask = |host| served.ask(Request::query("ASK {}", "").header("host", host));
    for host in ["LOCALHOST:9", "127.0.0.1:7878", "[::1]:7878", "data.example"] {
        ask(host).is(200, "true");
    }
    ask("page.example@localhost").is(400, "Host");
}
