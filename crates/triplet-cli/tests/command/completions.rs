//! `triplet completions`.

use crate::shell::Shell;

#[test]
fn each_shell_gets_the_subcommands_and_their_flags() {
    let shell = Shell::new();
    for name in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = shell.data(&["completions", name]);
        assert!(script.contains("explain") && script.contains("skip-errors"), "{name}");
    }
    shell.says(2, &["completions", "cmd"], &["bash"]);
}
