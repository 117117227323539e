//! New files take after the store, whoever writes them.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use crate::shell::Shell;

#[test]
fn new_files_and_backups_keep_the_owner_the_group_and_the_mode() {
    for (umask, folders, files) in [("022", 0o700, 0o600), ("077", 0o2770, 0o660)] {
        let shell = Shell::with_store("rivers.nt");
        let mode = |path: &std::path::Path| if path.is_dir() { folders } else { files };
        for path in shell.tree("store") {
            // Only root can.
            let _ = chown(&path, Some(4321), Some(8765));
            fs::set_permissions(&path, Permissions::from_mode(mode(&path))).unwrap();
        }
        let store = shell.path("store").metadata().unwrap();
        for lock in ["lock", "queue", "generation-1/lock"] {
            fs::remove_file(shell.path("store").join(lock)).unwrap();
        }
        for (arguments, written) in [
            (&["update", "store", "INSERT DATA { <a:s> <a:p> 1 }"][..], "store"),
            (&["compact", "store"], "store"),
            (&["load", "store", "cities.nq"], "store"),
            (&["backup", "store", "copy"], "copy"),
        ] {
            let output = shell.after(&format!("umask {umask}"), arguments).output().unwrap();
            assert!(output.status.success(), "{output:?}");
            for path in shell.tree(written) {
                let it = path.metadata().unwrap();
                let expected = (store.uid(), store.gid(), mode(&path));
                assert_eq!((it.uid(), it.gid(), it.mode() & 0o7777), expected, "{path:?}");
            }
        }
    }
}

#[test]
fn a_backup_into_an_open_folder_is_as_private_as_a_store_in_a_closed_one() {
    let shell = Shell::with_store("rivers.nt");
    fs::set_permissions(shell.path("store"), Permissions::from_mode(0o700)).unwrap();
    fs::create_dir(shell.path("copy")).unwrap();
    fs::set_permissions(shell.path("copy"), Permissions::from_mode(0o755)).unwrap();
    shell.ends(0, &["backup", "store", "copy"]);
    assert!(shell.tree("copy").iter().all(|path| path.metadata().unwrap().mode() & 0o077 == 0));
}
