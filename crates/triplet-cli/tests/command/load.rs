//! `triplet load`.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::shell::{Shell, sorted_lines};

#[test]
fn adds_to_a_store_and_reports_on_standard_error() {
    let shell = Shell::new();
    shell.says(0, &["load", "store", "rivers.nt"], &["Read 61 statements", "holds 61"]);
    let again = ["load", "store", "rivers.nt", "cities.nq", "--memory", "64M", "--threads", "1"];
    shell.says(0, &again, &["Read 73 statements", "added 12", "holds 73"]);
}

#[test]
fn reads_gzip() {
    let shell = Shell::new();
    let (text, mut encoder) =
        (shell.read("cities.nq"), GzEncoder::new(vec![], Compression::fast()));
    encoder.write_all(text.as_bytes()).unwrap();
    shell.write("cities.nq.gz", encoder.finish().unwrap());
    shell.ends(0, &["load", "store", "cities.nq.gz"]);
    assert_eq!(sorted_lines(&shell.data(&["dump", "store"])), sorted_lines(&text));
}

#[test]
fn a_malformed_line_is_named_and_nothing_is_added() {
    let shell = Shell::with_store("rivers.nt");
    shell.write("bad.nt", "<p:a> <p:b> <p:c> .\n\n<p:a> <p:b> .\n");
    shell.says(1, &["load", "store", "cities.nq", "bad.nt"], &["bad.nt", "line 3"]);
    assert_eq!(shell.data(&["dump", "store"]).lines().count(), 61);
}

#[test]
fn a_mistyped_file_creates_no_store() {
    let shell = Shell::new();
    shell.says(1, &["load", "store", "rivres.nt"], &["rivres.nt"]);
    assert!(!shell.path("store").exists());
}

#[test]
fn a_forgotten_store_does_not_cost_the_first_file() {
    let shell = Shell::new();
    let before = shell.read("rivers.nt");
    shell.says(1, &["load", "rivers.nt", "cities.nq"], &["rivers.nt"]);
    assert_eq!(shell.read("rivers.nt"), before);
}

#[test]
fn reads_standard_input() {
    let shell = Shell::new();
    let mut load = shell.command(&["load", "store", "-"]);
    assert!(
        load.stdin(File::open(shell.path("cities.nq")).unwrap()).output().unwrap().status.success()
    );
    assert_eq!(
        sorted_lines(&shell.data(&["dump", "store"])),
        sorted_lines(&shell.read("cities.nq"))
    );
    shell.says(2, &["load", "store", "-", "-"], &["only once"]);
}

#[test]
fn an_error_shows_its_line_and_the_flag_that_gets_past_it() {
    let shell = Shell::new();
    let cases: [(&[u8], _, &[&str]); 4] = [
        (b"<a:s>\t<a:p> <o> .", "\n  <a:s> <a:p> <o> .\n              ^\n", &["--base", "a:/"]),
        (b"<a:s> <a:p> <a:b c> .", "not a valid IRI", &["--lenient"]),
        (b"<a:s> <a:p> \"\xe9\" .", "code page", &["--encoding", "windows-1252"]),
        (b"<a:s> <a:p> \"\x1b[2J .", "\\u001B[2J", &["--skip-errors"]),
    ];
    for (line, words, flags) in cases {
        shell.write("bad.nt", line);
        shell.says(1, &["load", "store", "bad.nt"], &["bad.nt at line 1", words, flags[0]]);
        shell.ends(0, &[&["load", "store", "bad.nt"], flags].concat());
    }
    assert_eq!(shell.data(&["dump", "store"]).lines().count(), 3);
}

#[test]
fn skipped_lines_are_counted_shown_and_kept() {
    let (shell, bad) = (Shell::new(), "<a:s> <a:p> \"open .\n".repeat(8));
    shell.write("bad.nt", shell.read("rivers.nt") + &bad);
    let [_, message] = shell.ends(0, &["load", "store", "bad.nt", "--rejects", "rejects.nt"]);
    assert!(message.contains("Skipped 8 lines") && message.contains("holds 61"), "{message}");
    assert_eq!((message.matches("not closed").count(), shell.read("rejects.nt")), (5, bad));
    for input in ["rejects.nt", "."] {
        shell.says(2, &["load", "store", input, "--rejects", "./rejects.nt"], &["is an input"]);
    }
    assert_eq!(shell.read("rejects.nt").lines().count(), 8);
}

#[test]
fn a_killed_load_leaves_the_store_and_the_next_writer_tidies_up() {
    let shell = Shell::with_store("rivers.nt");
    let names = || shell.path("store").read_dir().unwrap().count();
    let (before, mut command) = (names(), shell.command(&["load", "store", "-", "--memory", "1M"]));
    let mut load = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the load is under way when this is written.
    let text: String = (0..50_000).map(|n| format!("<a:{n}> <a:p> <a:o> .\n")).collect();
    load.stdin.as_ref().unwrap().write_all(text.as_bytes()).unwrap();
    load.kill().unwrap();
    load.wait().unwrap();
    assert_eq!((names(), shell.data(&["dump", "store"]).lines().count()), (before + 1, 61));
    shell.says(0, &["load", "store", "cities.nq"], &["holds 73"]);
    assert_eq!(names(), before);
}

#[test]
fn query_files_give_the_same_answer_however_they_are_saved() {
    let shell = Shell::new();
    shell.write("data.nt", "<a:s> <a:p> \"é\\nb\" .");
    let query = "# note\nSELECT ?s { ?s ?p '''é\nb''' }\n";
    let windows = format!("\u{feff}{}", query.replace('\n', "\r\n"));
    for text in [query, &windows] {
        let units = [u16::to_le_bytes, u16::to_be_bytes];
        let wide = units.map(|unit| text.encode_utf16().flat_map(unit).collect::<Vec<_>>());
        for bytes in wide.into_iter().chain([text.into()]) {
            shell.write("q.rq", bytes);
            assert_eq!(
                shell.data(&["query", "data.nt", "-f", "q.rq", "--format", "tsv"]),
                "?s\n<a:s>\n"
            );
        }
    }
    shell.write("q.rq", b"ASK {\n?s ?p '\xe9' }");
    shell.says(1, &["query", "data.nt", "-f", "q.rq"], &["line 2", "code page"]);
}
