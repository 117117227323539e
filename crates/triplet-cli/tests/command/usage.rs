//! What all subcommands share: exit codes, streams and store paths.

use std::io::Read;
use std::process::Stdio;

use crate::shell::Shell;

const ALL: &str = "SELECT * { ?s ?p ?o }";
const READERS: [&[&str]; 4] =
    [&["query", "store", ALL], &["explain", "store", ALL], &["dump", "store"], &["stats", "store"]];

#[test]
fn help_and_version_are_data() {
    let shell = Shell::new();
    assert_eq!(shell.data(&["--version"]), format!("triplet {}\n", env!("CARGO_PKG_VERSION")));
    for name in ["load", "query", "explain", "dump", "stats"] {
        assert!(shell.data(&["--help"]).contains(name));
        assert!(shell.data(&[name, "--help"]).contains("STORE"));
    }
}

#[test]
fn a_mistake_in_usage_exits_with_2() {
    let shell = Shell::new();
    let mistakes: [(&[&str], &str); 8] = [
        (&[], "Usage"),
        (&["lode"], "lode"),
        (&["load", "store"], "FILE"),
        (&["load", "store", "rivers.nt", "--memory", "lots"], "lots"),
        (&["load", "store", "rivers.nt", "--threads", "0"], "--threads"),
        (&["query", "store"], "QUERY"),
        (&["query", "store", ALL, "--file", "q.rq"], "--file"),
        (&["query", "store", ALL, "--format", "yaml"], "yaml"),
    ];
    for (arguments, word) in mistakes {
        shell.says(2, arguments, &[word]);
    }
    assert!(!shell.path("store").exists());
}

#[test]
fn a_mistyped_store_is_an_error_and_creates_nothing() {
    let shell = Shell::new();
    for arguments in READERS {
        shell.says(1, arguments, &["error: ", "store"]);
        assert!(!shell.path("store").exists(), "{arguments:?}");
    }
}

#[test]
fn a_pipe_that_is_already_closed_is_quiet() {
    let shell = Shell::with_store("rivers.nt");
    for arguments in READERS {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = shell.command(arguments).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments:?}: {output:?}");
    }
}

/// The answer has 61⁵ rows, so the test ends only if results stream and the work stops.
#[test]
fn a_pipe_that_closes_midway_ends_the_query_quietly() {
    let shell = Shell::with_store("rivers.nt");
    let sparql = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }";
    for format in ["table", "csv", "tsv", "json", "xml"] {
        let mut command = shell.command(&["query", "store", sparql, "--format", format]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{format}: {output:?}");
    }
}
