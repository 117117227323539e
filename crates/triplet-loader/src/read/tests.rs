//! The fast path against `oxttl`, on valid lines and on damaged ones.

use fastrand::Rng;
use oxttl::NQuadsParser;

use super::differential::assert_fast_path_agrees;
use crate::Format;

const IRIS: &str = r"<a:> <a:b> <http://e.org/a> <http://e.org/a#b> <http://e.org> <x+y://h?q=1#f/?>
    <http://u@e.org:80/%41> <http://[::1]/> <http://e.org/é> <a:\u00E9> <urn:a:b> <a:/b//c> <a:///>";
const BLANKS: &str = "_:a _:a1 _:0 _:_- _:a.b _:é _:a-b";
const LITERALS: &str = r#""" "a" "a\tb\"\\" "\r" "\n" "\\n" "é\u00e9\U0001D11E" "<a:b>" "a"@en "a"@EN-gb
    "a"@x-a1 "a"@zh-Hant-TW "1"^^<http://www.w3.org/2001/XMLSchema#integer> "a"^^<a:b>
    "a"^^<http://www.w3.org/2001/XMLSchema#string> "\uD800" "a"@en--ltr "a"@abcdefghi
    "a"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>"#;
const DAMAGE: &[u8] = b"<>\"\\ \t\r\n.:_-@^#%/?[]{}|`'uU0aZ\0\x7f\xc3\xa9\xff";

fn line(rng: &mut Rng) -> Vec<u8> {
    let kinds: [&[&str]; 4] =
        [&[IRIS, BLANKS], &[IRIS], &[IRIS, BLANKS, LITERALS, LITERALS], &[IRIS, BLANKS]];
    let mut line = Vec::new();
    for kinds in &kinds[..rng.usize(3..=4)] {
        let terms: Vec<_> = rng.choice(*kinds).unwrap().split_whitespace().collect();
        line.extend(rng.choice(terms).unwrap().bytes());
        line.extend(rng.choice([" ", " ", " ", "\t ", ""]).unwrap().bytes());
    }
    line.extend(rng.choice([".\n", ".\n", ". \r\n", ".\r", ".", ". # c\n"]).unwrap().bytes());
    for _ in 0..rng.usize(..3) {
        let at = rng.usize(..line.len());
        let byte = *rng.choice(DAMAGE).unwrap();
        match rng.usize(..3) {
            0 => line[at] = byte,
            1 => line.insert(at, byte),
            _ => drop(line.remove(at)),
        }
    }
    line
}

#[test]
fn what_the_fast_path_takes_oxttl_reads_alike() {
    let mut rng = Rng::with_seed(1);
    let text: Vec<u8> = (0..80_000).flat_map(|_| line(&mut rng)).collect();
    for format in [Format::NTriples, Format::NQuads] {
        let taken = assert_fast_path_agrees(&text, format);
        assert!(taken > 4000, "the fast path took only {taken} lines");
    }
}

#[test]
fn a_load_reads_or_rejects_a_document_as_oxttl_does() {
    use triplet_files::{Folder, OsDisk};

    let directory = tempfile::tempdir().unwrap();
    let folder = Folder::new(directory.path(), std::sync::Arc::new(OsDisk));
    let generation = folder.lock(std::time::Duration::ZERO).unwrap().begin().unwrap();
    let options = crate::Options { memory: Some(1 << 16), threads: Some(1), ..Default::default() };
    let context =
        crate::context::LoadContext::new(&generation, &options, std::sync::mpsc::sync_channel(1).0);
    let mut rng = Rng::with_seed(2);
    for _ in 0..10_000 {
        // The comment keeps a damaged start from being taken for another encoding.
        let text = [b"# \n".to_vec(), line(&mut rng), line(&mut rng)].concat();
        let reader = Box::new(std::io::Cursor::new(text.clone()));
        let found =
            super::segments(&context, vec![crate::Input::reader("", reader, Format::NQuads)], 0);
        let found = found.map(|(segments, _)| segments.iter().map(|s| s.statements).sum::<u64>());
        let expected =
            NQuadsParser::new().for_slice(&text).try_fold(0, |n, quad| quad.map(|_| n + 1));
        assert_eq!(found.ok(), expected.ok(), "{}", text.escape_ascii());
    }
}
