//! The flags for graphs, base IRIs, limits and formats.

use std::fs;

use crate::shell::{Shell, sorted_lines};

fn csv(shell: &Shell, store: &str, sparql: &str, flags: &[&str]) -> String {
    let data = shell.data(&[&["query", store, sparql, "--format", "csv"], flags].concat());
    data.lines().skip(1).collect::<Vec<_>>().join(" ")
}

#[test]
fn load_takes_a_format_a_base_and_a_graph() {
    let shell = Shell::new();
    shell.write("data.txt", "<a> <p> 1 .");
    shell.says(1, &["load", "store", "data.txt"], &["data.txt", "line 1"]);
    let flags = ["--format", "ttl", "--base", "http://e/", "--graph", "http://e/g"];
    shell.ends(0, &[&["load", "store", "data.txt"][..], &flags].concat());
    let found = csv(&shell, "store", "SELECT ?g ?s { GRAPH ?g { ?s ?p 1 } }", &[]);
    assert_eq!(found, "http://e/g,http://e/a");
    for flag in ["--base", "--graph"] {
        shell.says(2, &["load", "store", "data.txt", flag, "relative"], &[flag, "relative"]);
    }
}

#[test]
fn a_query_resolves_against_its_base() {
    let shell = Shell::with_store("rivers.nt");
    let (sparql, base) = ("SELECT ?km { <Inn> <lengthKm> ?km }", ["--base", "http://example.org/"]);
    assert_eq!(csv(&shell, "store", sparql, &base), "517");
    assert_eq!(csv(&shell, "store", &format!("BASE <http://e/> {sparql}"), &base), "");
    shell.says(1, &["query", "store", sparql], &["line 1"]);
    shell.says(2, &["query", "store", sparql, "--base", "relative"], &["relative"]);
}

#[test]
fn the_union_has_the_default_graph_and_yields_to_from() {
    let shell = Shell::with_store("cities.nq");
    let count = |from: &str, flags: &[&str]| {
        csv(&shell, "store", &format!("SELECT (COUNT(*) AS ?n) {from} {{ ?s ?p ?o }}"), flags)
    };
    assert_eq!(count("", &[]), "2");
    assert_eq!(count("", &["--union-default-graph"]), "11");
    assert_eq!(count("FROM <http://example.org/Austria>", &["--union-default-graph"]), "5");
}

#[test]
fn a_thread_count_changes_no_answer_and_is_at_least_1() {
    let shell = Shell::with_store("rivers.nt");
    let sparql = "SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?a ?b ?c ?d ?e ?f";
    let update = "DELETE WHERE { ?s <p:none> ?o }";
    let expected = csv(&shell, "store", sparql, &[]);
    for threads in ["1", "3"] {
        assert_eq!(csv(&shell, "store", sparql, &["--threads", threads]), expected);
        shell.ends(0, &["explain", "store", sparql, "--analyze", "--threads", threads]);
        shell.ends(0, &["update", "store", update, "--threads", threads]);
    }
    let commands: [&[&str]; 5] = [
        &["load", "store", "rivers.nt"],
        &["query", "store", sparql],
        &["explain", "store", sparql],
        &["update", "store", update],
        &["serve", "store"],
    ];
    for command in commands {
        for flag in ["--threads=0", "--threads=-1", "--threads=1.5", "--threads=all"] {
            shell.says(2, &[command, &[flag]].concat(), &["--threads", "at least 1"]);
        }
    }
}

#[test]
fn a_timeout_is_a_failure() {
    let shell = Shell::with_store("rivers.nt");
    let patterns = String::from_iter((0..8).map(|n| format!("?s{n} ?p{n} ?o{n} . ")));
    let endless = format!("SELECT (SUM(RAND()) AS ?n) {{ {patterns} }}");
    shell.says(1, &["query", "store", &endless, "--timeout", "0.05"], &["timed out", "50ms"]);
    shell.says(
        1,
        &["explain", "store", &endless, "--analyze", "--timeout", "0.05"],
        &["timed out"],
    );
    shell.says(2, &["query", "store", &endless, "--timeout", "0"], &["--timeout"]);
}

#[test]
fn a_query_spills_to_the_temporary_folder_and_leaves_nothing() {
    let shell = Shell::with_store("rivers.nt");
    let sparql = "SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?f ?c ?e ?b ?d ?a";
    assert!(
        csv(&shell, "store", sparql, &["--memory", "16K"]) == csv(&shell, "store", sparql, &[])
    );
    // Only an empty folder can be removed.
    fs::remove_dir(shell.path("tmp")).unwrap();
    shell.says(1, &["query", "store", sparql, "--memory", "16K"], &["tmp"]);
}

#[test]
fn a_graph_is_written_as_triples() {
    let shell = Shell::with_store("rivers.nt");
    let (sparql, all) = ("CONSTRUCT WHERE { ?s ?p ?o }", shell.read("rivers.nt"));
    assert_eq!(sorted_lines(&shell.data(&["query", "store", sparql])), sorted_lines(&all));
    shell.write("copy.ttl", shell.data(&["query", "store", sparql, "--format", "ttl"]));
    let copy = shell.data(&["query", "copy.ttl", sparql, "--format", "nt"]);
    assert_eq!(sorted_lines(&copy), sorted_lines(&all));
    shell.says(2, &["query", "store", sparql, "--format", "csv"], &["--format nt"]);
    shell.says(2, &["query", "store", "ASK {}", "--format", "ttl"], &["--format table"]);
}

#[test]
fn csv_is_verbatim_and_csv_safe_defuses_formulas() {
    let shell = Shell::with_store("rivers.nt");
    for (term, verbatim, safe) in [
        ("'=1+1'", "=1+1", "'=1+1"),
        ("'@SUM(A1)'@en", "@SUM(A1)", "'@SUM(A1)"),
        ("' +A1'", " +A1", "' +A1"),
        ("'-1+A1'", "-1+A1", "'-1+A1"),
        ("'\\t=1'", "\t=1", "\"'\t=1\""),
        ("'=F(1,\"a\")'", "\"=F(1,\"\"a\"\")\"", "\"'=F(1,\"\"a\"\")\""),
        ("'a;=1'", "a;=1", "\"a;=1\""),
        ("-1.5", "-1.5", "-1.5"),
        ("<p:a,b>", "\"p:a,b\"", "\"p:a,b\""),
    ] {
        let sparql = format!("SELECT ?v {{ VALUES ?v {{ {term} }} }}");
        for (format, cell) in [("csv", verbatim), ("csv-safe", safe)] {
            let data = shell.data(&["query", "store", &sparql, "--format", format]);
            assert_eq!(data, format!("v\r\n{cell}\r\n"));
        }
    }
}

#[test]
fn a_graph_table_a_plan_and_a_message_escape_control_characters() {
    let shell = Shell::with_store("rivers.nt");
    let text = "'\u{1b}[2J\u{9b}\u{202e}'";
    let (graph, select) = (
        format!("CONSTRUCT {{ <p:s> <p:p> {text} }} {{}}"),
        format!("SELECT * {{ ?s ?p {text} }}"),
    );
    for shown in [
        shell.data(&["query", "store", &graph, "--format", "table"]),
        shell.data(&["explain", "store", &select]),
        shell.ends(1, &["query", "store", &format!("SELECT {text} {{}}")]).concat(),
    ] {
        assert!(!shown.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{shown:?}");
    }
}
