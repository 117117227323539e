//! A command that fails or is interrupted leaves nothing behind.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use crate::shell::Shell;

const SIGNALS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

fn triples(count: usize) -> String {
    (0..count).map(|n| format!("<a:{n}> <a:p> \"{}\" .\n", n * 7919)).collect()
}

/// The child heeds the signals even if the tests ignore them, as under `nohup` or a script's `&`.
fn piped(mut command: Command) -> Child {
    // SAFETY: `signal` may be called between `fork` and `exec`, and this sets no handler.
    unsafe {
        command.pre_exec(|| {
            for signal in SIGNALS {
                libc::signal(signal, libc::SIG_DFL);
            }
            Ok(())
        });
    }
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn send(child: &Child, signal: i32) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

/// Its pipes stay open, so it is the signal that ends it.
fn end(mut child: Child, signal: i32) {
    let _input = child.stdin.take();
    send(&child, signal);
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
}

#[test]
fn a_failure_removes_what_the_command_made_and_nothing_else() {
    let shell = Shell::new();
    shell.write("bad.nt", "bad\n");
    shell.write("bad.rdf", "<bad>");
    std::fs::create_dir(shell.path("empty")).unwrap();
    shell.ends(0, &["update", "unused", "CLEAR ALL"]);
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let before = shell.tree("");
    for store in ["store", "all/of/it", "empty", "unused"] {
        shell.ends(1, &["load", store, "bad.nt"]);
        shell.ends(1, &["load", store, "bad.nt", "bad.rdf", "--rejects", "rejects.nt"]);
        shell.ends(1, &["update", store, "DROP GRAPH <a:none>"]);
        shell.ends(1, &["serve", store, "--writable", "--bind", &address]);
        assert_eq!(shell.tree(""), before, "{store}");
    }
}

#[test]
fn a_full_disk_leaves_nothing_half_written() {
    let shell = Shell::new();
    shell.write("many.nt", triples(5000));
    shell.ends(0, &["load", "store", "many.nt"]);
    shell.ends(0, &["update", "store", "INSERT DATA { <a:s> <a:p> 1 }"]);
    let before = shell.tree("");
    for (blocks, line) in [
        (8, "load new/store many.nt"),
        (8, "load store many.nt"),
        (8, "compact store"),
        (8, "backup store new/copy"),
        (8, "query many.nt ASK{}"),
        (0, "workload store --out new/queries"),
    ] {
        let arguments: Vec<_> = line.split(' ').collect();
        let output = shell.after(&format!("ulimit -f {blocks}"), &arguments).output().unwrap();
        assert_eq!((output.status.code(), shell.tree("")), (Some(1), before.clone()), "{line}");
    }
}

#[test]
fn a_compaction_that_fails_after_an_update_is_a_warning() {
    let shell = Shell::new();
    shell.write("many.nt", triples(60_000));
    shell.ends(0, &["load", "store", "many.nt"]);
    let update = "INSERT { ?s <a:q> 1 } WHERE { SELECT ?s { ?s <a:p> ?o } LIMIT 11000 }";
    let output = shell.after("ulimit -f 400", &["update", "store", update]).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && message.contains("could not be compacted"), "{message}");
    assert_eq!(shell.data(&["dump", "store"]).lines().count(), 71_000);
}

#[test]
fn an_interrupted_load_leaves_all_as_it_was() {
    let shell = Shell::with_store("rivers.nt");
    shell.write("rejects.nt", "earlier\n");
    let before = shell.tree("");
    for signal in SIGNALS {
        for store in ["store", "new/store"] {
            let load = piped(shell.command(&["load", store, "-", "--rejects", "rejects.nt"]));
            // More than a pipe holds, so the load is under way when this is written.
            write!(load.stdin.as_ref().unwrap(), "bad\n{}", triples(20_000)).unwrap();
            end(load, signal);
            assert_eq!(shell.tree(""), before);
        }
    }
    assert_eq!(shell.read("rejects.nt"), "earlier\n");
    assert_eq!(shell.data(&["dump", "store"]).lines().count(), 61);
}

#[test]
fn a_temporary_store_goes_with_a_signal_or_the_reader() {
    let shell = Shell::new();
    let before = shell.tree("");
    let begun = || {
        let query = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }";
        let mut child = piped(shell.command(&["query", "rivers.nt", query, "--format", "csv"]));
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        assert_ne!(shell.tree(""), before);
        child
    };
    SIGNALS.into_iter().for_each(|signal| end(begun(), signal));
    let mut unread = begun();
    drop(unread.stdout.take());
    assert!(unread.wait().unwrap().success());

    let mut server = piped(shell.command(&["serve", "rivers.nt", "--bind", "127.0.0.1:0"]));
    BufReader::new(server.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    end(server, libc::SIGHUP);
    assert_eq!(shell.tree(""), before);
}

#[test]
fn a_server_stops_at_a_signal_whether_or_not_it_has_made_anything() {
    let shell = Shell::with_store("rivers.nt");
    for signal in [libc::SIGINT, libc::SIGTERM] {
        for served in ["store", "store --writable", "new --writable", "rivers.nt"] {
            let line = format!("serve {served} --bind 127.0.0.1:0");
            let mut server = piped(shell.command(&line.split(' ').collect::<Vec<_>>()));
            BufReader::new(server.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
            send(&server, signal);
            assert!(server.wait().unwrap().success(), "{served}");
        }
    }
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let shell = Shell::new();
    let mut load = piped(shell.after("trap '' HUP", &["load", "store", "-"]));
    load.stdin.as_ref().unwrap().write_all(triples(20_000).as_bytes()).unwrap();
    send(&load, libc::SIGHUP);
    assert!(load.wait().unwrap().success());
}
