//! `triplet generate`.

use crate::shell::Shell;

#[test]
fn it_writes_so_many_triples_by_its_seed() {
    let shell = Shell::new();
    let data = shell.data(&["generate", "votes", "--triples", "2K"]);
    assert_eq!(data.lines().count(), 2000);
    assert!(data == shell.data(&["generate", "votes", "--triples", "2000", "--seed", "0"]));
    assert!(data != shell.data(&["generate", "votes", "--triples", "2000", "--seed", "1"]));
}

#[test]
fn mistakes_are_named() {
    let shell = Shell::new();
    shell.says(2, &["generate", "lubm", "--triples", "1"], &["lubm", "university"]);
    shell.says(2, &["generate", "votes", "--triples", "lots"], &["lots", "100K"]);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let (shell, (reader, writer)) = (Shell::new(), std::io::pipe().unwrap());
    drop(reader);
    let output = shell.command(&["generate", "votes", "--triples", "1T"]).stdout(writer).output();
    assert!(output.is_ok_and(|it| it.status.success() && it.stderr.is_empty()));
}
