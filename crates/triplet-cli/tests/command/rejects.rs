//! `triplet load --rejects` replaces rejects, and nothing else.

use std::fs;

use crate::shell::Shell;

#[test]
fn no_file_of_data_is_overwritten() {
    let shell = Shell::with_store("rivers.nt");
    shell.ends(0, &["load", "other", "rivers.nt"]);
    shell.write("dirty.nt", "<a:s> <a:p> <a:o> .\nbad\n");
    let files: [(&str, &[u8]); 11] = [
        ("clean.nt", b"<a:s> <a:p> <a:o> .\n"),
        ("flawed.nt", b"bad\n<a:s> <a:p> <a:o> .\n"),
        ("quads", b"<a:s> <a:p> <a:o> <a:g> .\n"),
        ("turtle.txt", b"<a:s> <a:p> 1, 2 .\n"),
        ("relative.ttl", b"@prefix : <#> .\n:s :p :o .\n"),
        ("graphs.trig", b"<a:g> { <a:s> <a:p> 1 }\n"),
        ("cut.rdf", b"<?xml version='1.0'?>\n<rdf:RDF>\n"),
        ("remote.jsonld", b"{\"@context\": \"a:context\"}\n"),
        ("cut.nt.gz", b"\x1f\x8b\x08\0\0\0\0\0\n"),
        ("table.csv", b"a,b\n1,2\n"),
        ("unended", b"notes"),
    ];
    files.iter().for_each(|(name, bytes)| shell.write(name, bytes));
    fs::hard_link(shell.path("dirty.nt"), shell.path("twin")).unwrap();
    let mut names = vec!["twin", "store/lock", "other/manifest", "other/generation-1/log"];
    names.extend(files.map(|file| file.0));
    #[cfg(unix)]
    for (link, target) in [("to-data", "clean.nt"), ("to-store", "other/queue")] {
        std::os::unix::fs::symlink(target, shell.path(link)).unwrap();
        names.push(link);
    }
    let everything =
        || Vec::from_iter(shell.tree("").into_iter().map(|it| (fs::read(&it).ok(), it)));
    let before = everything();
    for name in names {
        let mut load = shell.command(&["load", "store", "dirty.nt", "--rejects", name]);
        let output = load.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains("--rejects"), "{name}: {message}");
        assert!(everything() == before, "{name}");
    }
}

#[test]
fn the_rejects_of_an_earlier_load_are_replaced() {
    let shell = Shell::new();
    let lines = ["bad\n", "<a:s> <a:p> <a:b c> .\n", "<s> <a:p> \"open .\n", "", "<a:s> <a:p> .\n"];
    for name in ["rejects.nt", "rejects"] {
        for line in lines {
            shell.write("dirty.nt", format!("<a:s> <a:p> <a:o> .\n{line}"));
            shell.ends(0, &["load", "store", "dirty.nt", "--rejects", name]);
            assert_eq!(shell.read(name), line);
        }
    }
}

#[test]
fn rejects_that_are_good_in_another_syntax_do_not_stop_the_same_load() {
    let shell = Shell::new();
    let quad = "<a:s> <a:p> <a:o> <a:g> .\n";
    shell.write("dirty.nt", quad);
    for _ in 0..2 {
        shell.says(0, &["load", "store", "dirty.nt", "--rejects", "bad"], &["Skipped 1 line"]);
        assert_eq!(shell.read("bad"), quad);
    }
}

#[test]
#[cfg(unix)]
fn rejects_go_through_a_link_or_to_a_stream() {
    let shell = Shell::new();
    shell.write("dirty.nt", "<a:s> <a:p> .\n");
    std::os::unix::fs::symlink("target", shell.path("link")).unwrap();
    shell.ends(0, &["load", "store", "dirty.nt", "--rejects", "link"]);
    let [data, _] = shell.ends(0, &["load", "store", "dirty.nt", "--rejects", "/dev/stdout"]);
    assert_eq!([shell.read("target"), data], ["<a:s> <a:p> .\n"; 2]);
}
