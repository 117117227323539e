//! `SERVICE` and `LOAD` over HTTP, against servers of the tests' own on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use triplet::Store;
use triplet_server::{Options, Remote, Server};

use crate::shell::Shell;

const JSON: &str = "200 OK\r\nContent-Type: application/sparql-results+json";
const ONE_ROW: &str =
    r#"{"head":{"vars":["o"]},"results":{"bindings":[{"o":{"type":"literal","value":"far"}}]}}"#;

/// A server that gives every request the same response, and counts its connections.
struct Canned {
    host: String,
    connections: Arc<AtomicUsize>,
}

impl Canned {
    fn start(head: &str, body: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let host = listener.local_addr().unwrap().to_string();
        let length = body.len();
        let response = format!(
            "HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        let connections = Arc::new(AtomicUsize::new(0));
        let count = Arc::clone(&connections);
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                count.fetch_add(1, SeqCst);
                read_request(&stream);
                let _ = stream.write_all(response.as_bytes());
            }
        });
        Self { host, connections }
    }

    fn redirect(to: &str) -> Self {
        Self::start(&format!("307 Temporary Redirect\r\nLocation: {to}"), "")
    }
}

fn read_request(stream: &TcpStream) {
    let mut reader = BufReader::new(stream);
    let head = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let lengths = head
        .filter_map(|it| it.to_lowercase().strip_prefix("content-length: ")?.parse::<u64>().ok());
    let length = lengths.sum();
    reader.take(length).read_to_end(&mut Vec::new()).unwrap();
}

/// The host of a triplet server over `rivers.nt`, which may reach the `allowed`.
fn serve(shell: &Shell, allowed: &[&str]) -> String {
    let (store, mut options) = (Store::temporary().unwrap(), Options::default());
    store.load(shell.path("rivers.nt")).unwrap();
    options.writable = true;
    options.remote = Remote::new(allowed.iter().map(|host| host.parse().unwrap()));
    let server = Server::bind(store, "127.0.0.1:0".parse().unwrap(), options).unwrap();
    let host = server.address().to_string();
    thread::spawn(|| server.run());
    host
}

fn service(host: &str) -> String {
    format!("SELECT ?o {{ SERVICE <http://{host}/sparql> {{ [] <p:p> ?o }} }}")
}

#[test]
fn a_query_joins_with_a_server() {
    let shell = Shell::with_store("rivers.nt");
    let host = serve(&shell, &[]);
    let sparql = |pattern: &str| {
        format!(
            "PREFIX : <http://example.org/> SELECT * {{ ?c :liesOn ?r {pattern} }} ORDER BY ?c ?r"
        )
    };
    let federated = sparql(&format!("SERVICE <http://{host}/sparql#é> {{ ?r :lengthKm ?km }}"));
    let local = shell.data(&["query", "store", &sparql("{ ?r :lengthKm ?km }")]);
    assert_eq!(shell.data(&["query", "store", &federated]), local);
    let plan = shell.data(&["explain", "store", &federated, "--analyze"]);
    assert!(plan.lines().any(|it| it.contains("service <") && it.contains("actual 14")), "{plan}");
}

#[test]
fn only_named_hosts_are_reached_redirects_included() {
    let (shell, far) = (Shell::with_store("rivers.nt"), Canned::start(JSON, ONE_ROW));
    let near = Canned::redirect(&format!("http://{}/", far.host));
    let disguised = format!("{}@{}", near.host, far.host);
    for (host, word) in
        [(&far.host, "--allow-remote"), (&near.host, "redirects to"), (&disguised, "just a host")]
    {
        shell.says(1, &["query", "store", &service(host), "--allow-remote", &near.host], &[word]);
    }
    assert_eq!(far.connections.load(SeqCst), 0);
    let both = ["--allow-remote", &near.host, "--allow-remote", &far.host];
    let query = ["query", "store", &service(&near.host)];
    assert!(shell.data(&[&query[..], &both].concat()).contains("far"));
}

#[test]
fn a_server_reaches_nothing_that_it_is_not_told_to() {
    let (shell, far) = (Shell::with_store("rivers.nt"), Canned::start(JSON, ONE_ROW));
    let through = |host: String| {
        format!("SELECT ?o {{ SERVICE <http://{host}/sparql> {{ {} }} }}", service(&far.host))
    };
    shell.says(1, &["query", "store", &through(serve(&shell, &[]))], &["403", "--allow-remote"]);
    assert_eq!(far.connections.load(SeqCst), 0);
    assert!(shell.data(&["query", "store", &through(serve(&shell, &[&far.host]))]).contains("far"));
}

#[test]
fn a_bad_answer_is_an_error_that_names_its_cause() {
    let shell = Shell::with_store("rivers.nt");
    let file = format!("file://{}", shell.path("rivers.nt").display());
    let huge = ONE_ROW.replace("far", &"x".repeat(3 << 20));
    for (server, cause) in [
        (Canned::start("500 Oops", "out of\n order"), "500 Internal Server Error: out of order"),
        (Canned::start("200 OK\r\nContent-Type: text/html", "<p>"), "not SPARQL results"),
        (Canned::start(JSON, &ONE_ROW[..ONE_ROW.len() - 2]), "cannot be read"),
        (Canned::start(JSON, r#"{"head":{},"boolean":true}"#), "a boolean"),
        (Canned::start(JSON, &ONE_ROW.replace(r#""type":"literal","#, "")), "cannot be read"),
        (Canned::start(JSON, &huge), "larger than the memory budget"),
        (Canned::redirect("/again"), "more than 10 times"),
        (Canned::redirect(&file), "only http and https"),
    ] {
        let query = service(&server.host);
        shell.says(1, &["query", "store", &query, "--memory", "1M"], &[&server.host, cause]);
    }
}

#[test]
fn the_user_agent_can_be_set() {
    let shell = Shell::with_store("rivers.nt");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let query = service(&listener.local_addr().unwrap().to_string());
    let heard = thread::spawn(move || {
        let lines = BufReader::new(listener.accept().unwrap().0).lines().map_while(Result::ok);
        lines.take_while(|line| !line.is_empty()).any(|line| line == "user-agent: atlas/2")
    });
    shell.ends(1, &["query", "store", &query, "--user-agent", "atlas/2"]);
    assert!(heard.join().unwrap());
    shell.says(2, &["serve", "store", "--user-agent", "a\r\nb: c"], &["one line of ASCII"]);
}

#[test]
fn a_quiet_endpoint_does_not_outlast_the_timeout() {
    let (shell, quiet) =
        (Shell::with_store("rivers.nt"), TcpListener::bind("127.0.0.1:0").unwrap());
    let query =
        service(&quiet.local_addr().unwrap().to_string()).replace("SERVICE", "SERVICE SILENT");
    shell.says(1, &["query", "store", &query, "--timeout", "0.2"], &["timed out"]);
}

#[test]
fn an_update_loads_from_the_web_and_copies_from_a_service() {
    let shell = Shell::with_store("rivers.nt");
    let file = Canned::start("200 OK\r\nContent-Type: text/plain", "@prefix p: <p:> . <a> p:p 1 .");
    let (moved, far) =
        (Canned::redirect(&format!("http://{}/x", file.host)), Canned::start(JSON, ONE_ROW));
    let load = format!("LOAD <http://{}/>", moved.host);
    shell.says(1, &["update", "store", &load, "--allow-remote", &moved.host], &["redirects to"]);
    assert_eq!(file.connections.load(SeqCst), 0);
    let copy = format!("INSERT {{ <p:b> <p:p> ?o }} WHERE {{ {} }}", service(&far.host));
    shell.says(0, &["update", "store", &format!("{load} ; {copy}")], &["Inserted 2"]);
    let found =
        shell.data(&["query", "store", "SELECT * { ?s <p:p> ?o } ORDER BY ?s", "--format", "csv"]);
    assert_eq!(found, format!("s,o\r\nhttp://{}/a,1\r\np:b,far\r\n", file.host));

    let to_disk = Canned::redirect(&format!("file://{}", shell.path("cities.nq").display()));
    let load = format!("LOAD <http://{}/>", to_disk.host);
    shell.says(1, &["update", "store", &load], &["only http and https"]);
}

#[test]
fn a_server_loads_from_named_hosts_and_never_from_a_file() {
    let shell = Shell::with_store("rivers.nt");
    let document = || Canned::start("200 OK\r\nContent-Type: text/turtle", "<p:a> <p:p> 'far' .");
    let (named, other) = (document(), document());
    let host = serve(&shell, &[&named.host]);
    let load = |iri: String| {
        let (mut stream, mut response) = (TcpStream::connect(&host).unwrap(), String::new());
        let (body, media) = (format!("LOAD <{iri}>"), "application/sparql-update");
        let length = body.len();
        let head =
            format!("Connection: close\r\nContent-Type: {media}\r\nContent-Length: {length}");
        write!(stream, "POST /update HTTP/1.1\r\nHost: {host}\r\n{head}\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    };
    assert!(load(format!("http://{}/", other.host)).contains("may not be reached"));
    assert!(load(format!("file://{}", shell.path("cities.nq").display())).contains("only http"));
    assert_eq!(other.connections.load(SeqCst), 0);
    assert!(load(format!("http://{}/", named.host)).starts_with("HTTP/1.1 204"));
    assert!(shell.data(&["query", "store", &service(&host)]).contains("far"));
}
