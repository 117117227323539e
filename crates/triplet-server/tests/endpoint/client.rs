//! An HTTP client that sends exactly what it is given, and hides nothing of what comes back.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

/// Only a test that fails waits this long.
pub(crate) const FOR_EVER: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub(crate) struct Request {
    line: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

pub(crate) fn encoded(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

impl Request {
    pub(crate) fn new(method: &str, target: &str) -> Self {
        let line = format!("{method} {target} HTTP/1.1");
        Self { line, headers: Vec::new(), body: Vec::new() }.header("host", "localhost")
    }

    /// A query for CSV. `more` are further parameters, each after its `&`.
    pub(crate) fn query(sparql: &str, more: &str) -> Self {
        Self::new("GET", &format!("/sparql?query={}{more}", encoded(sparql)))
            .header("accept", "text/csv, */*;q=0.1")
    }

    pub(crate) fn update(sparql: &str) -> Self {
        Self::new("POST", "/update").body("application/sparql-update", sparql)
    }

    pub(crate) fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.retain(|(other, _)| other != name);
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    /// An empty `content_type` is not sent.
    pub(crate) fn body(mut self, content_type: &str, body: impl AsRef<[u8]>) -> Self {
        self.body = body.as_ref().to_vec();
        let sized = self.header("content-length", &body.as_ref().len().to_string());
        if content_type.is_empty() { sized } else { sized.header("content-type", content_type) }
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let headers = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n"));
        let head = format!("{}\r\n{}\r\n", self.line, String::from_iter(headers));
        [head.as_bytes(), &self.body].concat()
    }
}

#[derive(Debug)]
pub(crate) struct Response {
    pub(crate) status: u16,
    headers: Vec<(String, String)>,
    pub(crate) body: String,
}

impl Response {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    pub(crate) fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.headers.iter().filter(move |(other, _)| other == name).map(|(_, value)| &**value)
    }

    /// Checks the status, and that the body has these words.
    #[track_caller]
    pub(crate) fn is(self, status: u16, words: &str) -> Self {
        assert!(self.status == status && self.body.contains(words), "{self:?}");
        self
    }
}

pub(crate) struct Client(pub(crate) BufReader<TcpStream>);

impl Client {
    pub(crate) fn new(address: SocketAddr) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(FOR_EVER)).unwrap();
        Self(BufReader::new(stream))
    }

    pub(crate) fn send(&mut self, bytes: &[u8]) {
        self.0.get_mut().write_all(bytes).unwrap();
    }

    pub(crate) fn ask(&mut self, request: &Request) -> Response {
        self.send(&request.bytes());
        let head = self.head().unwrap();
        if request.line.starts_with("HEAD") { head } else { self.rest(head).unwrap() }
    }

    fn line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.0.read_line(&mut line)?;
        Ok(line.strip_suffix("\r\n").ok_or(io::ErrorKind::UnexpectedEof)?.to_owned())
    }

    pub(crate) fn head(&mut self) -> io::Result<Response> {
        let (status, mut headers) = (self.line()?[9..12].parse().unwrap(), Vec::new());
        while let Some((name, value)) = self.line()?.split_once(": ") {
            headers.push((name.to_ascii_lowercase(), value.to_owned()));
        }
        Ok(Response { status, headers, body: String::new() })
    }

    /// The response with its body, unless that is cut short.
    pub(crate) fn rest(&mut self, head: Response) -> io::Result<Response> {
        let mut body = vec![0; head.header("content-length").map_or(0, |it| it.parse().unwrap())];
        self.0.read_exact(&mut body)?;
        let mut has_chunk = head.header("transfer-encoding").is_some();
        while has_chunk {
            let (start, length) = (body.len(), usize::from_str_radix(&self.line()?, 16).unwrap());
            body.resize(start + length, 0);
            self.0.read_exact(&mut body[start..])?;
            has_chunk = self.line()?.is_empty() && length > 0;
        }
        Ok(Response { body: String::from_utf8(body).unwrap(), ..head })
    }

    /// Reads until the server ends the connection, in order or not.
    pub(crate) fn drain(&mut self) -> Result<u64, io::ErrorKind> {
        let outcome = io::copy(&mut self.0, &mut io::sink()).map_err(|error| error.kind());
        assert!(!matches!(outcome, Err(io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut)));
        outcome
    }
}
