//! `triplet compact`, `verify` and `backup`.

use std::fs;

use crate::shell::{Shell, sorted_lines};

#[test]
fn a_backup_and_a_compacted_store_hold_the_same() {
    let shell = Shell::with_store("cities.nq");
    shell.ends(0, &["update", "store", "INSERT DATA { <e:a> <e:p> 1 }"]);
    let before = shell.data(&["dump", "store"]);
    shell.says(0, &["backup", "store", "copies/monday"], &["Copied"]);
    shell.says(1, &["backup", "store", "copies/monday"], &["monday", "not an empty folder"]);
    shell.says(0, &["compact", "store"], &["is compact"]);
    assert!(!shell.path("store/generation-1").exists());
    for store in ["store", "copies/monday"] {
        shell.says(0, &["verify", store], &["intact"]);
        assert_eq!(sorted_lines(&shell.data(&["dump", store])), sorted_lines(&before));
    }
}

#[test]
fn a_damaged_or_missing_store_is_a_failure() {
    let shell = Shell::with_store("cities.nq");
    let mut bytes = fs::read(shell.path("store/generation-1/osp")).unwrap();
    bytes[3] ^= 1;
    shell.write("store/generation-1/osp", bytes);
    shell.says(1, &["verify", "store"], &["osp is damaged"]);
    shell.says(1, &["backup", "store", "copy"], &["osp is damaged"]);
    for arguments in [&["verify", "none"][..], &["compact", "none"], &["backup", "none", "copy"]] {
        shell.says(1, arguments, &["no store at"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_is_cut_while_it_is_read_ends_the_command_with_a_message() {
    use std::io::Read;
    use std::process::Stdio;

    let shell = Shell::new();
    let line = |n| format!("<e:{n}> <e:p> \"{n}{}\" .\n", "x".repeat(200));
    shell.write("long.nt", (0..20_000).map(line).collect::<String>());
    shell.ends(0, &["load", "store", "long.nt"]);
    let mut dump = shell.command(&["dump", "store"]);
    let mut dump = dump.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // It has begun, and waits for room in the pipe.
    dump.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    shell.write("store/generation-1/dictionary", "");
    let output = dump.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cut short"));
}
