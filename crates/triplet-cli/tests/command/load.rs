//! `triplet load`.

use std::io::Write;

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
