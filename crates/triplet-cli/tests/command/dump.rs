//! `triplet dump`.

use crate::shell::{Shell, sorted_lines};

#[test]
fn n_quads_hold_every_statement() {
    let shell = Shell::with_store("cities.nq");
    for arguments in [&["dump", "store"][..], &["dump", "store", "--format", "nq"]] {
        assert_eq!(sorted_lines(&shell.data(arguments)), sorted_lines(&shell.read("cities.nq")));
    }
}

#[test]
fn n_triples_hold_the_default_graph_and_warn_of_the_rest() {
    let shell = Shell::with_store("rivers.nt");
    let arguments = ["dump", "store", "--format", "nt"];
    assert_eq!(sorted_lines(&shell.data(&arguments)), sorted_lines(&shell.read("rivers.nt")));
    shell.ends(0, &["load", "store", "cities.nq"]);
    let [data, message] = shell.ends(0, &arguments);
    assert_eq!(data.lines().count(), 63);
    assert!(message.contains("left out 10 statements"), "{message}");
}
