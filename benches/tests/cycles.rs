//! The benchmark of cycles as a command. No test here looks at a time.

#![cfg(test)]

use std::process::Command;

#[test]
fn both_ways_count_the_cycles_of_a_complete_graph() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path().join("graph.nt");
    let edges = (0..6).flat_map(|a| (0..a).map(move |b| format!("<n:{a}> <p:e> <n:{b}> .\n")));
    std::fs::write(&data, String::from_iter(edges)).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_cycles")).arg(data).arg("p:e").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let counts = text.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace().take(2)));
    assert_eq!(Vec::from_iter(counts), [["triangles", "20"], ["cliques", "15"]]);
}
