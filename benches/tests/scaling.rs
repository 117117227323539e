//! The scaling benchmark as a command. No test here looks at a time.

#![cfg(test)]

use std::fs;
use std::process::Command;

use tempfile::TempDir;
use triplet::Store;

/// A folder with `data.nt`, and with a query of each form in `queries`.
fn inputs() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("data.nt"), triplet_benches::social_graph(10)).unwrap();
    let queries = folder.path().join("queries");
    fs::create_dir(&queries).unwrap();
    for (name, text) in [
        ("ask.rq", "ASK { ?s ?p ?o }"),
        ("construct.rq", "CONSTRUCT WHERE { ?s ?p ?o }"),
        ("select.rq", "SELECT * { ?s ?p ?o }"),
        ("notes.txt", "Not a query."),
    ] {
        fs::write(queries.join(name), text).unwrap();
    }
    folder
}

/// What it printed, or its messages if it failed.
fn scaling(folder: &TempDir, arguments: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_scaling"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    if output.status.success() {
        Ok(String::from_utf8(output.stdout).unwrap())
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

#[test]
fn it_takes_a_file_or_a_store_and_every_form_of_query() {
    let folder = inputs();
    Store::open(folder.path().join("store")).unwrap().load(folder.path().join("data.nt")).unwrap();
    for data in ["data.nt", "store"] {
        let report = scaling(&folder, &format!("{data} queries --threads 3 --over 0")).unwrap();
        for expected in ["3 of 3 queries", "| ask ", "| construct ", "| select ", "on 3 threads"] {
            assert!(report.contains(expected), "{report}");
        }
    }
}

#[test]
fn it_names_what_it_cannot_use() {
    let folder = inputs();
    let refuses = |arguments, expected| {
        let message = scaling(&folder, arguments).unwrap_err();
        let error = message.split_once("error: ").unwrap().1;
        assert!(error.contains(expected), "{message}");
    };
    refuses("data.nt queries --threads 1", "at least 2");
    refuses("data.nt queries --threads 2 --runs 0", "--runs");
    refuses("data.nt . --threads 2", "no .rq file");
    refuses("missing.nt queries --threads 2", "missing.nt");
    fs::write(folder.path().join("queries/broken.rq"), "SELECT {").unwrap();
    refuses("data.nt queries --threads 2", "broken.rq");
}
