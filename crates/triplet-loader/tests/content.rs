//! What a store holds after loads that succeed.

mod store;

use std::io::Write;
use std::sync::{Arc, Mutex};

use store::{Quads, Store, input, options, oracle, random_document};
use triplet_index::Bucket;
use triplet_loader::{Format, Input, LoadError, Options, Phase};

#[allow(clippy::unwrap_used)]
fn expected(text: &str, scope: u64) -> Quads {
    oracle(text.as_bytes(), Format::NQuads, scope).unwrap()
}

#[test]
fn empty_inputs_give_an_empty_store() {
    let mut store = Store::new();
    assert!(store.quads().is_empty());
    let report = store.load(vec![input(""), input("# nothing\n\n")], &Options::default()).unwrap();
    assert_eq!((report.statements, report.quads), (0, 0));
    assert_eq!(store.load(Vec::new(), &Options::default()).unwrap().quads, 0);
}

#[test]
fn budget_and_threads_change_no_byte() {
    for graphs in [0, 3] {
        let text = random_document(1, 6000, graphs);
        let mut roomy = Store::new();
        let report = roomy.load(vec![input(&*text)], &options(1 << 30, 1)).unwrap();
        assert_eq!(roomy.quads(), expected(&text, 0));
        assert_eq!((report.statements, report.spilled_bytes), (6000, 0));
        assert!(report.added == report.quads && report.quads < 6000);
        assert_eq!(roomy.snapshot().index().has(Bucket::Gpso), graphs > 0);
        for (memory, threads) in [(64 << 10, 1), (64 << 10, 2), (0, 3), (64 << 10, 4), (1 << 20, 4)]
        {
            let mut tight = Store::new();
            tight.load(vec![input(&*text)], &options(memory, threads)).unwrap();
            assert_eq!(tight.files().entries(), roomy.files().entries());
        }
    }
}

#[test]
fn a_load_adds_to_the_store() {
    let mut store = Store::new();
    let mut all = Quads::new();
    for (scope, graphs) in (0..).zip([0, 0, 2, 0, 5]) {
        let text = random_document(scope * 2, 1500, graphs);
        let before = all.len() as u64;
        all.extend(expected(&text, scope));
        let report = store.add(text).unwrap();
        assert_eq!(store.quads(), all);
        assert_eq!((report.quads, report.added), (all.len() as u64, all.len() as u64 - before));
    }
}

#[test]
fn a_large_store_spills_and_survives_renumbering() {
    let line = |n: u32| format!("<a:{}> <a:p> <a:{}> .\n", n / 4, n % 4);
    let mut store = Store::new();
    let text: String = (0..270_000).map(line).collect();
    assert!(store.load(vec![input(text)], &options(1 << 20, 2)).unwrap().spilled_bytes > 0);
    let report = store.load(vec![input(line(7) + "_:a <a:p> <a:1> .")], &options(1 << 24, 2));
    assert_eq!(report.map(|report| (report.added, report.quads)).unwrap(), (1, 270_001));
}

#[test]
fn blank_nodes_belong_to_their_input() {
    let text = "_:a <a:p> _:a _:a .\n_:a<a:p>_:a _:a. # the same, off the fast path\n";
    let mut store = Store::new();
    store.load(vec![input(text), input(text)], &options(1 << 20, 2)).unwrap();
    store.add(text).unwrap();
    assert_eq!(store.quads(), (0..3).flat_map(|scope| expected(text, scope)).collect());
    assert_eq!(store.snapshot().quads(), 3);
}

#[test]
fn spellings_of_one_term_are_one_term() {
    let text = r#"<a:é> <a:p> "é" .
        <a:\u00E9> <a:p> "\u00e9" .
        <a:é> <a:p> "\U000000E9"^^<http://www.w3.org/2001/XMLSchema#string> .
        <a:é> <a:p> "é"@en-GB .
        <a:é> <a:p> "é"@EN-gb .
        <a:é> <a:p> "01"^^<http://www.w3.org/2001/XMLSchema#integer> .
        <a:é> <a:p> "1"^^<http://www.w3.org/2001/XMLSchema#integer> ."#;
    for text in [text.to_owned(), text.replace("        ", "")] {
        let mut store = Store::new();
        assert_eq!(store.add(&*text).unwrap().quads, 4);
        assert_eq!(store.quads(), expected(&text, 0));
    }
}

#[test]
fn a_line_may_be_longer_than_a_chunk() {
    let text = format!("<a:s> <a:p> \"{}\" .\r\n<a:s> <a:p> <a:o> .", "long ".repeat(20_000));
    let mut store = Store::new();
    store.add(&*text).unwrap();
    assert_eq!(store.quads(), expected(&text, 0));
}

#[test]
fn compressed_streams_are_read_to_their_end_and_no_sooner() {
    let gzip = |text: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    };
    let zstd = |text: &[u8]| zstd::encode_all(text, 1).unwrap();
    let text = random_document(2, 500, 1);
    let (head, tail) = text.as_bytes().split_at(10_001);
    for packed in [[gzip(head), gzip(tail)], [zstd(head), zstd(tail)]] {
        let mut store = Store::new();
        let whole = packed.concat();
        for end in [20, packed[0].len() - 1, packed[0].len() + 3, whole.len() - 1] {
            let error = store.add(&whole[..end]).unwrap_err();
            assert!(matches!(error, LoadError::Input { .. }), "{error}");
        }
        store.add(whole).unwrap();
        assert_eq!(store.quads(), expected(&text, 0));
    }
}

#[test]
fn a_file_has_the_format_of_its_extension() {
    let folder = tempfile::tempdir().unwrap();
    for (name, takes_quads) in
        [("a.nt", false), ("a.NT.gz", false), ("a.nq.zst", true), ("a", true), ("nt", true)]
    {
        let path = folder.path().join(name);
        std::fs::write(&path, "<a:s> <a:p> <a:o> <a:g> .").unwrap();
        let loads = |input| Store::new().load(vec![input], &options(1 << 20, 1)).is_ok();
        assert_eq!(loads(Input::file(&path)), takes_quads, "{name}");
        assert!(loads(Input::file(&path).with_format(Format::NQuads)));
    }
}

#[test]
fn progress_goes_forward_and_completes_each_phase() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let packed = zstd::encode_all(random_document(3, 2000, 0).as_bytes(), 1).unwrap();
    file.write_all(&packed).unwrap();
    let reports = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&reports);
    let progress = Arc::new(move |progress| sink.lock().unwrap().push(progress));
    let options = Options { progress: Some(progress), ..options(64 << 10, 2) };
    Store::new().load(vec![Input::file(file.path())], &options).unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.is_sorted_by_key(|report| (report.phase, report.done)));
    let ends: Vec<_> = reports.chunk_by(|a, b| a.phase == b.phase).flat_map(<[_]>::last).collect();
    assert_eq!((ends.len(), ends[0].phase, ends[0].done), (5, Phase::Reading, packed.len() as u64));
    assert!(ends.iter().all(|end| end.done == end.total.unwrap_or(0) && end.statements == 2000));
}
