//! `triplet serve`: its flags, its token and its signals. The server's crate tests the protocols.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use crate::shell::Shell;

const INSERT: &str = "update=INSERT+DATA{<p:a><p:b>1}";

struct Serving {
    child: Child,
    address: String,
}

impl Serving {
    fn new(command: &mut Command) -> Self {
        let command = command.args(["--bind", "127.0.0.1:0"]).stderr(Stdio::piped());
        let (mut child, mut line) = (command.spawn().unwrap(), String::new());
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        Self { child, address: line.split('/').nth(2).expect(&line).to_owned() }
    }

    /// The whole response to a form. Each of `headers` ends with its line break.
    fn post(&self, headers: &str, form: &str) -> String {
        let (mut stream, mut response) =
            (TcpStream::connect(&self.address).unwrap(), String::new());
        let head = "POST /sparql HTTP/1.0\r\ncontent-type: application/x-www-form-urlencoded";
        write!(stream, "{head}\r\n{headers}content-length: {}\r\n\r\n{form}", form.len()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    fn status(&self, headers: &str, form: &str) -> String {
        self.post(headers, form)[9..12].to_owned()
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_file_is_served_read_only_within_the_flags() {
    let shell = Shell::new();
    let flags =
        "serve cities.nq --union-default-graph --max-body 1K --allow-host data.example --cors *";
    let serving = Serving::new(&mut shell.command(&Vec::from_iter(flags.split(' '))));
    let headers = "host: data.example\r\norigin: http://page.example\r\n";
    let response = serving.post(headers, "format=csv&query=SELECT(COUNT(*)AS?n){?s?p?o}");
    assert!(response.ends_with("n\r\n11\r\n") && response.contains("allow-origin"), "{response}");
    assert_eq!(serving.status("", INSERT), "403");
    assert_eq!(serving.status("", &"a".repeat(1025)), "413");
}

#[test]
fn a_token_comes_from_a_file_or_else_the_environment() {
    let shell = Shell::new();
    shell.write("token", "filed\n");
    for (flags, right, wrong) in
        [(&[][..], "set", "filed"), (&["--token-file", "token"][..], "filed", "set")]
    {
        let mut command = shell.command(&["serve", "store", "--writable"]);
        let serving = Serving::new(command.args(flags).env("TRIPLET_TOKEN", "set"));
        let status = |token| serving.status(&format!("authorization: Bearer {token}\r\n"), INSERT);
        assert_eq!([status(wrong), status(right)], ["401", "204"]);
    }
    // The server was killed, and what it had acknowledged is there.
    assert!(shell.data(&["dump", "store"]).starts_with("<p:a> <p:b> "));
}

#[test]
fn a_server_that_cannot_start_says_why() {
    let shell = Shell::with_store("rivers.nt");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    shell.says(1, &["serve", "store", "--bind", &address], &[&address]);
    shell.says(1, &["serve", "nowhere"], &["nowhere"]);
    shell.says(1, &["serve", "store", "--token-file", "lost"], &["lost"]);
    shell.says(2, &["serve", "store", "--bind", "7878"], &["--bind"]);
    shell.says(2, &["serve", "store", "--cors", "page.example"], &["page.example"]);
    shell.says(2, &["serve", "rivers.nt", "--writable"], &["triplet load"]);
    // With a file for a store, it would not listen even if this check were gone.
    let mut open = shell.command(&["serve", "rivers.nt", "--writable", "--bind", "0.0.0.0:0"]);
    let message = open.env_remove("TRIPLET_TOKEN").output().unwrap().stderr;
    assert!(String::from_utf8(message).unwrap().contains("--token-file"));
}

#[cfg(unix)]
#[test]
fn sigterm_ends_it_in_order() {
    let shell = Shell::new();
    let mut serving = Serving::new(&mut shell.command(&["serve", "rivers.nt"]));
    let _idle = TcpStream::connect(&serving.address).unwrap();
    assert_eq!(serving.status("", "query=ASK{}"), "200");
    let kill = format!("kill -TERM {}", serving.child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(serving.child.wait().unwrap().code(), Some(0));
    // Its temporary store is gone, since only an empty folder can be removed.
    std::fs::remove_dir(shell.path("tmp")).unwrap();
}

#[test]
#[cfg(unix)]
fn a_compaction_that_fails_is_logged_and_the_write_stands() {
    let shell = Shell::new();
    let line = |n: u64| format!("<a:{n}> <a:p> \"{}\" .\n", n * 7919);
    shell.write("many.nt", (0..60_000).map(line).collect::<String>());
    shell.ends(0, &["load", "store", "many.nt"]);
    // There is room for the log, and not for a new generation.
    let mut server =
        Serving::new(&mut shell.after("ulimit -f 400", &["serve", "store", "--writable"]));
    let update = "update=INSERT{?s<a:q>1}WHERE{SELECT+?s{?s<a:p>?o}LIMIT+11000}";
    assert_eq!(server.status("", update), "204");
    let mut line = String::new();
    BufReader::new(server.child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert!(line.contains("could not be compacted"), "{line}");
    assert_eq!(shell.data(&["dump", "store"]).lines().count(), 71_000);
}
