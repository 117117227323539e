//! A store's life: opening, loading, matching, dumping and damage.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use triplet::model::Quad;
use triplet::{Error, Query, RdfFormat, Snapshot, Solutions, Store};
use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::{add, content, fixture, query, store_of, trig};

const MIXED: &str = r#"
    :a :p :b, 1, 01, "1"^^xsd:int, "abc"^^xsd:integer, "", "line\nbreak \"é\" \\ \u0000"@en-gb .
    :b :a _:x . _:x :p :a .
    :g { :a :p :b . :g :q _:x } _:y { :b :q 1 }"#;

#[test]
fn handles_cross_threads() {
    fn shared<T: Send + Sync + Clone + 'static>() {}
    fn sent<T: Send + 'static>() {}
    let _ = (shared::<Store>, shared::<Snapshot>, shared::<Query>);
    let _ = (sent::<Solutions>, sent::<triplet::Quads>, sent::<Error>);

    let store = Store::temporary().unwrap();
    std::thread::scope(|scope| {
        for n in 0..3 {
            let store = store.clone();
            scope.spawn(move || add(&store, &trig(&format!(":a :p {n} ."))));
        }
    });
    assert!(same_quads(&content(&store), &trig(":a :p 0, 1, 2 .")));
}

#[test]
fn a_store_reopens_with_its_content() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("store");
    assert!(matches!(Store::open_existing(&path), Err(Error::NotAStore { .. })));
    assert!(!path.exists());
    add(&Store::open(&path).unwrap(), &trig(MIXED));
    for store in [Store::open(&path), Store::open_existing(&path)] {
        assert!(same_quads(&content(&store.unwrap()), &trig(MIXED)));
    }
}

#[test]
fn a_folder_of_other_files_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    assert!(matches!(Store::open(folder.path()), Err(Error::NotAStore { .. })));
    assert_eq!(files(folder.path()), [folder.path().join("notes.txt")]);
}

#[test]
fn a_temporary_store_goes_with_its_last_clone() {
    let store = Store::temporary().unwrap();
    let (path, clone) = (store.path().to_owned(), store.clone());
    drop(store);
    assert!(path.exists());
    drop(clone);
    assert!(!path.exists());
}

#[test]
fn a_load_adds_and_keeps_blank_nodes_apart() {
    let store = store_of(&trig(":a :p 1 . _:x :p 2 ."));
    add(&store, &trig(":a :p 1, 3 . _:x :p 2 . :g { :a :p 1 }"));
    let expected = trig(":a :p 1, 3 . _:x :p 2 . _:y :p 2 . :g { :a :p 1 }");
    assert!(same_quads(&content(&store), &expected));
    assert_eq!(store.len().unwrap(), 5);
}

#[test]
fn a_malformed_line_leaves_the_store_as_it_was() {
    let store = store_of(&trig(MIXED));
    let data = "<p:a> <p:b> <p:c> .\n<p:a> <p:b> oops .\n".as_bytes();
    let error = store.bulk_loader().reader("bad.nt", data, RdfFormat::NTriples).run().unwrap_err();
    let Error::Syntax(syntax) = error else { panic!("{error}") };
    assert_eq!((syntax.input.as_deref(), syntax.line), (Some("bad.nt"), 2));
    assert!(same_quads(&content(&store), &trig(MIXED)));
}

#[test]
fn every_pattern_matches_what_a_filter_would() {
    let store = store_of(&trig(MIXED));
    let all = content(&store);
    for model in all.iter().chain(&trig(":a :p :absent . :absent { :b :absent 1 }")) {
        for mask in 0..16 {
            let [s, p, o, g] = [1, 2, 4, 8].map(|bit| mask & bit != 0);
            let fits = |quad: &&Quad| {
                (!s || quad.subject == model.subject)
                    && (!p || quad.predicate == model.predicate)
                    && (!o || quad.object == model.object)
                    && (!g || quad.graph_name == model.graph_name)
            };
            let found = store.quads_for_pattern(
                s.then(|| model.subject.as_ref()),
                p.then(|| model.predicate.as_ref()),
                o.then(|| model.object.as_ref()),
                g.then(|| model.graph_name.as_ref()),
            );
            let found = Vec::from_iter(found.unwrap().map(Result::unwrap));
            let expected = Vec::from_iter(all.iter().filter(fits).cloned());
            assert!(same_quads(&found, &expected), "{model} under mask {mask:04b}");
        }
    }
}

#[test]
fn a_dump_loads_to_the_same_content() {
    let snapshot = store_of(&trig(MIXED)).snapshot().unwrap();
    for format in [RdfFormat::NQuads, RdfFormat::NTriples] {
        let (mut expected, mut dump) = (trig(MIXED), Vec::new());
        expected.retain(|quad| format == RdfFormat::NQuads || quad.graph_name.is_default_graph());
        assert_eq!(snapshot.dump(&mut dump, format).unwrap(), expected.len() as u64);
        let copy = Store::temporary().unwrap();
        copy.bulk_loader().reader("dump", Cursor::new(dump), format).run().unwrap();
        assert!(same_quads(&content(&copy), &expected));
    }
}

#[test]
fn a_snapshot_and_its_results_outlive_a_load_and_the_store() {
    let store = store_of(&trig(":a :p 1, 2 ."));
    let (snapshot, all) = (store.snapshot().unwrap(), query("SELECT * { ?s ?p ?o }", "d2"));
    let count = |solutions: Solutions| solutions.map(Result::unwrap).count();
    let begun = store.execute(&all).unwrap().into_solutions().unwrap();
    add(&store, &trig(":a :p 0 ."));
    assert_eq!(count(store.execute(&all).unwrap().into_solutions().unwrap()), 3);
    drop(store);
    assert_eq!(count(begun), 2);
    assert_eq!(count(snapshot.execute(&all).unwrap().into_solutions().unwrap()), 2);
}

#[test]
fn mistakes_have_their_own_errors() {
    let store = Store::temporary().unwrap();
    let Err(Error::Syntax(syntax)) = store.query("SELECT *\n{ ?s ?p }") else { panic!() };
    assert_eq!((syntax.input, syntax.line), (None, 2));
    let ask = store.query("ASK {}").unwrap();
    assert!(matches!(ask.into_solutions(), Err(Error::InvalidArgument(_))));
    assert!(matches!(store.load(fixture("missing.nt")), Err(Error::Io { .. })));
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Reads every file of the store: each bucket, the dictionary and the statistics.
fn read_everything(path: &Path) -> triplet::Result<()> {
    let snapshot = Store::open_existing(path)?.snapshot()?;
    for quad in snapshot.quads_for_pattern(None, None, None, None)? {
        let quad = quad?;
        let quad = quad.as_ref();
        for found in [
            snapshot.quads_for_pattern(Some(quad.subject), None, None, None),
            snapshot.quads_for_pattern(None, Some(quad.predicate), None, None),
            snapshot.quads_for_pattern(None, None, Some(quad.object), None),
            snapshot.quads_for_pattern(None, None, None, Some(quad.graph_name)),
        ] {
            found?.try_for_each(|quad| quad.map(drop))?;
        }
    }
    snapshot.statistics().map(drop)
}

#[test]
fn a_damaged_file_is_named() {
    let store = Store::temporary().unwrap();
    store.load(fixture("cities.nq")).unwrap();
    let mut damaged = 0;
    for file in files(store.path()) {
        let whole = fs::read(&file).unwrap();
        if whole.is_empty() {
            continue;
        }
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 1;
        for bytes in [&flipped, &whole[..whole.len() - 1]] {
            // A new file, since `store` still maps the old one.
            fs::remove_file(&file).unwrap();
            fs::write(&file, bytes).unwrap();
            let outcome = read_everything(store.path());
            let is_named = matches!(&outcome, Err(Error::Corrupt { path, .. }) if *path == file);
            assert!(is_named, "{}: {outcome:?}", file.display());
        }
        fs::write(&file, whole).unwrap();
        damaged += 1;
    }
    assert!(damaged >= 7);
    read_everything(store.path()).unwrap();
}

#[test]
fn batches_and_single_rows_may_be_mixed() {
    let sparql =
        format!("SELECT * {{ VALUES ?n {{ {} }} }}", crate::answers::numbered("#", " ", 20));
    let query = triplet::Query::parse(&sparql).unwrap().batch_size(6);
    let store = triplet::Store::temporary().unwrap();
    let all = || store.execute(&query).unwrap().into_solutions().unwrap();
    let (mut solutions, mut found) = (all(), Vec::new());
    while let Some(row) = solutions.next() {
        found.push(row.unwrap()[0].to_string());
        let Some(batch) = solutions.next_batch().unwrap() else { break };
        let mut column = batch.column(0);
        found.extend((0..batch.len()).map(|row| column.get(row).unwrap().unwrap().to_string()));
    }
    assert_eq!(found, Vec::from_iter(all().map(|row| row.unwrap()[0].to_string())));
    assert_eq!(found.len(), 20);
}
