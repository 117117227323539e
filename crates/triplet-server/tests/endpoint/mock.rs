//! Another server, which says what a test has it say.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use triplet::{Query, Store, Update};
use triplet_server::Remote;

pub(crate) const JSON: &str = "200 OK\r\nContent-Type: application/sparql-results+json";
pub(crate) const XML: &str = "200 OK\r\nContent-Type: application/sparql-results+xml";
/// A response with this header ends with a reset.
pub(crate) const RESET: &str = "X-Reset: 1";

/// A response whose body ends with its connection, unless `head` says otherwise.
pub(crate) fn response(head: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n").as_bytes(), body.as_ref()].concat()
}

pub(crate) struct Mock {
    pub(crate) url: String,
    pub(crate) remote: Remote,
    heads: Arc<Mutex<Vec<String>>>,
}

impl Mock {
    /// It sends the responses in turn, and then the last again.
    pub(crate) fn new(responses: &[Vec<u8>]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let host = listener.local_addr().unwrap().to_string();
        let heads = Arc::<Mutex<Vec<String>>>::default();
        let seen = Arc::clone(&heads);
        let responses = responses.to_vec();
        thread::spawn(move || {
            for (turn, mut stream) in listener.incoming().flatten().enumerate() {
                let head = read_request(&stream);
                seen.lock().unwrap().push(head);
                let response = &responses[turn.min(responses.len() - 1)];
                let _ = stream.write_all(response);
                if String::from_utf8_lossy(response).contains(RESET) {
                    socket2::SockRef::from(&stream).set_linger(Some(Duration::ZERO)).unwrap();
                }
            }
        });
        Self { url: format!("http://{host}/"), remote: Remote::new([host.parse().unwrap()]), heads }
    }

    pub(crate) fn of(head: &str, body: impl AsRef<[u8]>) -> Self {
        Self::new(&[response(head, body)])
    }

    /// The heads of the requests so far, in lower case.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.heads.lock().unwrap().clone()
    }

    pub(crate) fn sparql(&self) -> String {
        format!("SELECT ?x {{ SERVICE <{}> {{ OPTIONAL {{ ?x ?p ?o }} }} }}", self.url)
    }

    pub(crate) fn query(&self) -> Query {
        Query::parse(&self.sparql()).unwrap().service(self.remote.handler())
    }

    /// The terms of the answer to a `SERVICE`, or its error.
    pub(crate) fn terms(&self) -> Result<Vec<String>, String> {
        let run = || -> triplet::Result<_> {
            let rows = Store::temporary()?.execute(&self.query())?.into_solutions()?;
            rows.map(|row| Ok(row?.get("x").map(ToString::to_string).unwrap_or_default())).collect()
        };
        run().map_err(|error| error.to_string())
    }

    /// How many quads a `LOAD` adds, or its error.
    pub(crate) fn load(&self) -> Result<u64, String> {
        let remote = self.remote.clone();
        let update = Update::parse(&format!("LOAD <{}>", self.url)).unwrap();
        let update = update.documents(move |iri| remote.document(iri, None));
        let report = Store::temporary().unwrap().execute_update(&update);
        report.map(|it| it.inserted).map_err(|error| error.to_string())
    }
}

fn read_request(stream: &TcpStream) -> String {
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let head = String::from_iter(lines.map(|line| line.to_lowercase() + "\n"));
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    reader.take(length.unwrap_or(0)).read_to_end(&mut Vec::new()).unwrap();
    head
}

#[track_caller]
pub(crate) fn fails<T: std::fmt::Debug>(outcome: Result<T, String>, words: &str) {
    assert!(outcome.as_ref().is_err_and(|it| it.contains(words)), "{words}: {outcome:?}");
}

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    packed(flate2::read::GzEncoder::new(bytes.as_ref(), Default::default()))
}

pub(crate) fn packed(mut encoder: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    encoder.read_to_end(&mut bytes).unwrap();
    bytes
}

/// An answer in JSON with a row for each of these terms of `?x`.
pub(crate) fn json(terms: &[&str]) -> String {
    let rows = Vec::from_iter(terms.iter().map(|term| format!(r#"{{"x":{term}}}"#))).join(",");
    format!(r#"{{"head":{{"vars":["x"]}},"results":{{"bindings":[{rows}]}}}}"#)
}

/// The same in XML.
pub(crate) fn xml(terms: &[&str]) -> String {
    let row = |term: &&str| format!("<result>\n <binding name='x'>{term}</binding></result>");
    let rows = String::from_iter(terms.iter().map(row));
    let root = "<sparql xmlns='http://www.w3.org/2005/sparql-results#'>";
    format!("{root}<head><variable name='x'/></head><results>{rows}</results></sparql>")
}
