//! `SERVICE` and `LOAD` take a whole answer or none, wait as they are told, and name themselves.

use std::time::{Duration, Instant, SystemTime};

use triplet::model::NamedNodeRef;
use triplet::{CancellationToken, Store};

use crate::client::Request;
use crate::mock::{JSON, Mock, RESET, XML, fails, gzip, json, packed, response, xml};
use crate::served::{Served, eventually};

const IRI: &str = r#"{"type":"uri","value":"p:a"}"#;
const TRIPLES: &str = "200 OK\r\nContent-Type: application/n-triples";
const TRIPLE: &str = "<p:a> <p:b> <p:c> .\n";

#[test]
fn no_start_of_a_document_passes_for_the_whole() {
    let meta = r#"]},"meta":{"query-time-ms":12}}"#;
    for whole in [json(&[IRI]).replace("]}}", meta), xml(&["<uri>p:a</uri>"])] {
        let mock =
            Mock::new(&Vec::from_iter((0..=whole.len()).map(|n| response(JSON, &whole[..n]))));
        (0..whole.len()).for_each(|_| fails(mock.terms(), "cannot be read"));
        assert_eq!(mock.terms().unwrap(), ["<p:a>"]);
    }
}

#[test]
fn a_failure_that_is_told_in_the_body_is_one() {
    let in_json = json(&[IRI]);
    let in_xml = xml(&["<uri>p:a</uri>"]);
    let member = |text: &str| in_json.replace("]}}", &format!("]}},{text}}}"));
    for (body, cause) in [
        (format!("{in_json}\n##  Query cancelled"), "Query cancelled"),
        (format!("{in_xml}\njava.util.concurrent.TimeoutException"), "TimeoutException"),
        (in_json.replace("]}}", "\n !!!!>># An error has occurred"), "error has occurred"),
        (in_xml.replace("</results>", "out of memory</results>"), "out of memory"),
        (in_xml.replace("</results>", "<error>late</error></results>"), "late"),
        (in_xml.replace("</sparql>", "<error>late</error></sparql>"), "late"),
        (in_json.repeat(2), "expected the end"),
        (in_xml.repeat(2), "follows its end"),
        (member(r#""exception":"late""#), "late"),
        (member(r#""error":{"message":"late"}"#), "late"),
        (member(r#""meta":{"result-size-total":2}"#), "1 of 2 rows"),
    ] {
        fails(Mock::of("200 OK", body).terms(), cause);
    }
    let note = "\n##  Query cancelled due to timeout  ##\n##  ****  Incomplete results  ****  ##\n";
    fails(Mock::of(TRIPLES, format!("{TRIPLE}{note}")).load(), "only part");
    assert_eq!(Mock::of(TRIPLES, format!("{TRIPLE}## The end ##\n")).load(), Ok(1));
}

#[test]
fn a_head_that_tells_of_a_part_is_believed() {
    for head in [
        "206 Partial Content",
        "200 OK\r\nX-SQL-State: S1TAT",
        "200 OK\r\nX-SPARQL-Anytime: timeout=1000",
        "200 OK\r\nContent-Range: bytes 0-19/400",
        "200 OK\r\nX-SPARQL-MaxRows: 1",
        "200 OK\r\nX-SPARQL-MaxRows: some",
    ] {
        fails(Mock::of(head, json(&[IRI])).terms(), "only part");
        fails(Mock::of(head, xml(&["<uri>p:a</uri>"])).terms(), "only part");
        fails(Mock::of(head, TRIPLE).load(), "only part");
    }
    fails(Mock::of("202 Accepted", "").load(), "202");
    let below = format!("{XML}\r\nX-SPARQL-MaxRows: 2\r\nX-SQL-State: 00000");
    assert_eq!(Mock::of(&below, xml(&["<uri>p:a</uri>"])).terms().unwrap(), ["<p:a>"]);
}

#[test]
fn a_transfer_that_breaks_off_is_an_error_though_its_content_is_well_formed() {
    let broken = |text: &str| {
        let zipped = gzip(text);
        let deflated = packed(flate2::read::ZlibEncoder::new(text.as_bytes(), Default::default()));
        [
            ("Content-Length: 4000", text.into()),
            ("Transfer-Encoding: chunked", format!("{:x}\r\n{text}\r\n", text.len()).into()),
            ("Content-Encoding: gzip", zipped[..zipped.len() - 4].to_vec()),
            ("Content-Encoding: deflate", deflated[..deflated.len() - 2].to_vec()),
            (RESET, text.into()),
        ]
        .map(|(header, body)| (header, Mock::of(&format!("200 OK\r\n{header}"), body)))
    };
    for (header, mock) in broken(&json(&[IRI])) {
        assert!(mock.terms().is_err(), "{header}");
    }
    for (header, mock) in broken(TRIPLE) {
        assert!(mock.load().is_err(), "{header}");
    }
    let zipped = format!("{TRIPLES}\r\nContent-Encoding: gzip");
    assert_eq!(Mock::of(&zipped, gzip(TRIPLE)).load(), Ok(1));
}

#[test]
fn it_asks_again_no_sooner_than_it_is_told() {
    let date =
        |seconds| httpdate::fmt_http_date(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
    for refusal in [
        "429 Too Many Requests\r\nRetry-After: 1".to_owned(),
        format!("503 Service Unavailable\r\nDate: {}\r\nRetry-After: {}", date(60), date(61)),
    ] {
        let began = Instant::now();
        let mock = Mock::new(&[response(&refusal, ""), response(JSON, json(&[IRI]))]);
        assert_eq!(mock.terms().unwrap(), ["<p:a>"]);
        assert!(began.elapsed() >= Duration::from_secs(1));
        assert!(mock.requests().iter().all(|head| head.starts_with("post")));
    }
    let soon = response("503 Service Unavailable\r\nRetry-After: 0", "");
    assert_eq!(Mock::new(&[soon, response(TRIPLES, TRIPLE)]).load(), Ok(1));
}

#[test]
fn it_does_not_wait_for_ever() {
    for (head, cause, requests) in [
        ("429 Too Many Requests\r\nRetry-After: 0", "after 5 retries", 6),
        ("429 Too Many Requests\r\nRetry-After: 86400", "86400 s", 1),
        ("429 Too Many Requests", "429", 1),
        ("500 Internal Server Error\r\nRetry-After: 0", "500", 1),
    ] {
        let mock = Mock::of(head, "");
        fails(mock.terms(), cause);
        assert_eq!(mock.requests().len(), requests);
    }
    let mock = Mock::of("429 Too Many Requests\r\nRetry-After: 200", "");
    let query = mock.query().timeout(Duration::from_secs(100));
    let rows = Store::temporary().unwrap().execute(&query).and_then(|it| it.into_solutions());
    fails(rows.and_then(|mut it| it.next().transpose()).map_err(|it| it.to_string()), "200 s");

    let token = CancellationToken::new();
    let remote = mock.remote.clone().cancellation(token.clone());
    std::thread::scope(|scope| {
        let load = scope.spawn(|| remote.document(NamedNodeRef::new_unchecked(&mock.url), None));
        eventually(|| mock.requests().len() == 2);
        token.cancel();
        fails(load.join().unwrap().map_err(|it| it.to_string()), "cancelled");
    });
}

#[test]
fn a_quiet_endpoint_is_a_timeout_even_under_silent() {
    let quiet = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let host = quiet.local_addr().unwrap().to_string();
    let served = Served::new(|it| it.remote = triplet_server::Remote::new([host.parse().unwrap()]));
    let sparql = format!("ASK {{ SERVICE SILENT <http://{host}/> {{ ?s ?p ?o }} }}");
    served.ask(Request::query(&sparql, "&timeout=0.1")).is(504, "after 100ms");
}

#[test]
fn it_names_itself() {
    let mut mock = Mock::new(&[response(JSON, json(&[])), response(TRIPLES, TRIPLE)]);
    mock.terms().unwrap();
    mock.remote = mock.remote.user_agent("atlas/2 (me@example.org)".parse().ok());
    mock.load().unwrap();
    let requests = mock.requests();
    assert!(requests[0].contains(concat!("user-agent: triplet/", env!("CARGO_PKG_VERSION"), "\n")));
    assert!(requests[1].contains("user-agent: atlas/2 (me@example.org)\n"));
    assert!(!requests[1].contains("triplet/"));
}
