//! The fast path against `oxttl`, on valid lines and on damaged ones.

use fastrand::Rng;
use oxrdf::{BlankNode, GraphName, Term};
use oxttl::{NQuadsParser, NTriplesParser};
use triplet_dictionary::key;

use super::chunks::Document;
use super::fast::FastPath;
use crate::Format;
use crate::terms::{DEFAULT_GRAPH, TermTable};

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
        let (at, byte) = (rng.usize(..line.len()), *rng.choice(DAMAGE).unwrap());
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
    let lines: Vec<_> = (0..60_000).map(|_| line(&mut rng)).collect();
    for format in [Format::NTriples, Format::NQuads] {
        let document = Document { name: String::new(), format, blank_prefix: "b7_".into() };
        // One table and one parser for all lines, so that what they remember is tested too.
        let (mut fast, mut table, mut taken) = (FastPath::new(&document), TermTable::default(), 0);
        for line in &lines {
            let Some((ids, rest)) = fast.line(line, &mut table) else { continue };
            let (line, shown) = (&line[..line.len() - rest.len()], line.escape_ascii());
            let is_triple = || NTriplesParser::new().for_slice(line).all(|triple| triple.is_ok());
            assert!(format == Format::NQuads || is_triple(), "{shown}");
            let quads: Result<Vec<_>, _> = NQuadsParser::new().for_slice(line).collect();
            let Ok([quad]) = quads.as_deref() else { panic!("{shown}: {quads:?}") };
            let mut id = |term: Term| {
                let term = match term {
                    Term::BlankNode(node) => {
                        BlankNode::new_unchecked(format!("b7_{}", node.as_str())).into()
                    }
                    other => other,
                };
                table.intern(&key::of_term(term.as_ref()))
            };
            let quad = quad.clone();
            let graph = match quad.graph_name {
                GraphName::NamedNode(node) => id(node.into()),
                GraphName::BlankNode(node) => id(node.into()),
                GraphName::DefaultGraph => DEFAULT_GRAPH,
            };
            let [s, p, o] = [quad.subject.into(), quad.predicate.into(), quad.object].map(id);
            assert_eq!(ids, [s, p, o, graph], "{shown}");
            taken += 1;
        }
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
    let job = crate::load::Job::new(&generation, &options, std::sync::mpsc::sync_channel(1).0);
    let mut rng = Rng::with_seed(2);
    for _ in 0..10_000 {
        let text = [line(&mut rng), line(&mut rng)].concat();
        let reader = Box::new(std::io::Cursor::new(text.clone()));
        let found =
            super::segments(&job, vec![crate::Input::reader("", reader, Format::NQuads)], 0);
        let found = found.map(|segments| segments.iter().map(|s| s.statements).sum::<u64>());
        let expected =
            NQuadsParser::new().for_slice(&text).try_fold(0, |n, quad| quad.map(|_| n + 1));
        assert_eq!(found.ok(), expected.ok(), "{}", text.escape_ascii());
    }
}
