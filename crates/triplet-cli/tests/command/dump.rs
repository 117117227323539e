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

#[test]
fn turtle_and_trig_load_again_and_a_graph_can_be_chosen() {
    let shell = Shell::new();
    let named = "<a:s> <a:p> \"1\" <a:g> .\n<a:s> <a:q> \"2\" <a:g> .\n<a:t> <a:p> \"3\" <a:g> .\n";
    let plain = "<a:s> <a:p> \"4\" .\n";
    shell.write("data.nq", [named, plain].concat());
    shell.ends(0, &["load", "store", "data.nq"]);
    let cases: [(&[&str], String); 4] = [
        (&["trig"], [named, plain].concat()),
        (&["trig", "--graph", "a:g"], named.into()),
        (&["ttl", "--graph", "a:g"], named.replace(" <a:g>", "")),
        (&["nq", "--graph", "default"], plain.into()),
    ];
    for (n, (flags, expected)) in cases.iter().enumerate() {
        let (file, copy) = (format!("dump.{}", flags[0]), format!("copy{n}"));
        shell.write(&file, shell.data(&[&["dump", "store", "--format"], *flags].concat()));
        shell.ends(0, &["load", &copy, &file]);
        assert_eq!(sorted_lines(&shell.data(&["dump", &copy])), sorted_lines(expected));
    }
    shell.says(1, &["dump", "store", "--graph", "a:h"], &["no graph <a:h>"]);
}

#[test]
fn an_empty_graph_is_written_or_warned_of() {
    let shell = Shell::new();
    shell.ends(0, &["update", "store", "CREATE GRAPH <a:g>"]);
    shell.says(0, &["dump", "store"], &["left out 1 empty graph"]);
    for graph in [&[][..], &["--graph", "a:g"]] {
        assert_eq!(
            shell.data(&[&["dump", "store", "--format", "trig"], graph].concat()),
            "<a:g> {}\n"
        );
    }
}
