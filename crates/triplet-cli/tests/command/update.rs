//! `triplet update`.

use crate::shell::{Shell, sorted_lines};

#[test]
fn an_update_makes_a_store_and_changes_it() {
    let shell = Shell::new();
    let insert = "INSERT DATA { <a> <p> 'x' GRAPH <g> { <a> <p> 'y' } }";
    shell.says(0, &["update", "store", insert, "--base", "e:/"], &["Inserted 2 and deleted 0"]);
    shell.write("copy.ru", "DELETE { ?s ?p 'x' } INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }");
    let copy = ["update", "store", "--file", "copy.ru", "--using", "e:/g"];
    shell.says(0, &copy, &["Inserted 1 and deleted 1"]);
    let expected = ["<e:/a> <e:/p> \"y\" .", "<e:/a> <e:/p> \"y\" <e:/g> ."];
    assert_eq!(sorted_lines(&shell.data(&["dump", "store"])), expected);
}

#[test]
fn load_reads_local_files() {
    let (shell, loaded) = (Shell::new(), Shell::with_store("rivers.nt"));
    let load = format!("LOAD <file://{}>", shell.path("rivers.nt").display());
    shell.ends(0, &["update", "store", &load]);
    assert_eq!(
        sorted_lines(&shell.data(&["dump", "store"])),
        sorted_lines(&loaded.data(&["dump", "store"]))
    );
    shell.says(
        1,
        &["update", "store", &load.replace("rivers", "lakes")],
        &["cannot load", "lakes.nt"],
    );
}

#[test]
fn a_mistake_changes_nothing() {
    let shell = Shell::with_store("cities.nq");
    let before = shell.data(&["dump", "store"]);
    shell.says(1, &["update", "store", "CLEAR ALL ; DROP GRAPH <e:g>"], &["<e:g> does not exist"]);
    shell.write("bad.ru", "CLEAR ALL ;\nINSERT DATA { ?s }");
    shell.says(1, &["update", "store", "-f", "bad.ru"], &["bad.ru", "line 2, column 15"]);
    shell.says(1, &["update", "store", "bad.ru"], &["read the update from a file"]);
    shell.says(2, &["update", "store"], &["required"]);
    assert_eq!(shell.data(&["dump", "store"]), before);
    shell.says(1, &["update", "new", "ASK {}"], &["starts a query"]);
    assert!(!shell.path("new").exists());
}
