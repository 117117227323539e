//! `triplet workload`.

use std::collections::BTreeMap;
use std::fs;

use triplet::Store;

use crate::shell::Shell;

/// The text of each query that was written, having checked that it has an answer.
fn sample(shell: &Shell, out: &str, seed: &str) -> BTreeMap<String, String> {
    shell.says(0, &["workload", "store", "--out", out, "--seed", seed], &["Wrote"]);
    let store = Store::open_existing(shell.path("store")).unwrap();
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let text = shell.read(&format!("{out}/{name}"));
        assert!(store.query(&text).unwrap().into_solutions().unwrap().next().is_some(), "{text}");
        (name, text)
    };
    fs::read_dir(shell.path(out)).unwrap().map(read).collect()
}

#[test]
fn every_kind_is_sampled_by_the_seed_and_has_an_answer() {
    let shell = Shell::new();
    shell.write("data.nt", shell.data(&["generate", "university", "--triples", "8K"]));
    shell.ends(0, &["load", "store", "data.nt"]);
    let queries = sample(&shell, "a", "1");
    assert_eq!(queries.len(), 16);
    for (name, text) in queries.iter().filter(|(name, _)| name.contains("small")) {
        assert!(text.lines().count() < queries[&name.replace("small", "large")].lines().count());
    }
    assert_eq!(queries, sample(&shell, "b", "1"));
    shell.says(1, &["workload", "store", "--out", "a", "--seed", "2"], &["holds another query"]);
    assert_eq!(shell.read("a/star-small-selective-1.rq"), queries["star-small-selective-1.rq"]);
}

#[test]
fn named_graphs_blank_nodes_and_odd_literals_are_sampled() {
    let shell = Shell::new();
    shell.write("data.trig", r#"<p:g> { [] <p:a> "x\"\n} ?y" ; <p:b> [] ; <p:c> "é\\u0041"@fr }"#);
    shell.ends(0, &["load", "store", "data.trig"]);
    let queries = sample(&shell, "out", "0");
    assert!(queries["star-small-selective-1.rq"].contains("GRAPH <p:g>"));
    shell.says(0, &["workload", "store", "--out", "out"], &["no example of", "loop-small"]);
}

#[test]
fn a_store_without_joins_is_an_error() {
    let shell = Shell::new();
    shell.says(1, &["workload", "store", "--out", "out"], &["store"]);
    shell.write("empty.nt", "");
    shell.ends(0, &["load", "store", "empty.nt"]);
    shell.says(1, &["workload", "store", "--out", "out"], &["too few"]);
    assert!(!shell.path("out").exists());
}
