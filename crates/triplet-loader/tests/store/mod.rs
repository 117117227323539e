//! A store in a temporary folder, and `oxttl`'s reading of a document to compare it with.

// Each test binary uses a part of this.
#![allow(dead_code, clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use tempfile::TempDir;
use triplet_dictionary::{Decoder, Id};
use triplet_files::{Disk, Folder, GenerationFiles, OsDisk};
use triplet_index::{Bucket, Role, Scan, Snapshot};
use triplet_loader::{Format, Input, LoadError, Options, Report, create_empty, load};

/// Subject, predicate, object and graph as N-Quads spells them. The default graph is empty.
pub(crate) type Quads = BTreeSet<[String; 4]>;

pub(crate) struct Store {
    pub(crate) folder: Folder,
    _directory: TempDir,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self::on(Arc::new(OsDisk))
    }

    pub(crate) fn on(disk: Arc<dyn Disk>) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let folder = Folder::new(directory.path(), disk);
        let mut writer = folder.lock(Duration::ZERO).unwrap();
        create_empty(&mut writer).unwrap();
        Self { folder, _directory: directory }
    }

    pub(crate) fn files(&self) -> GenerationFiles {
        self.folder.files(&self.folder.existing_manifest().unwrap())
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot::open(&self.files()).unwrap()
    }

    pub(crate) fn load(
        &mut self,
        inputs: Vec<Input>,
        options: &Options,
    ) -> Result<Report, LoadError> {
        let existing = self.snapshot();
        load(&mut self.folder.lock(Duration::ZERO)?, &existing, inputs, options)
    }

    /// Loads one N-Quads document with a tiny budget.
    pub(crate) fn add(&mut self, text: impl Into<Vec<u8>>) -> Result<Report, LoadError> {
        self.load(vec![input(text)], &options(64 << 10, 3))
    }

    /// The content, having checked that every bucket holds it, in order and without repeats.
    pub(crate) fn quads(&self) -> Quads {
        let snapshot = self.snapshot();
        let mut sop = rows(&snapshot, Bucket::Sop);
        for bucket in Bucket::ALL.into_iter().filter(|&bucket| snapshot.index().has(bucket)) {
            sop.sort_by_key(|quad| bucket.roles().map(|role| quad[role as usize]));
            assert!(rows(&snapshot, bucket) == sop, "{bucket} differs");
        }
        let mut decoder = Decoder::default();
        let mut spell = |id: Id| match id {
            Id::NONE => String::new(),
            _ => snapshot.term(&mut decoder, id).unwrap().to_string(),
        };
        let quads: Quads = sop.iter().map(|quad| quad.map(&mut spell)).collect();
        assert_eq!(quads.len(), sop.len());
        let terms: BTreeSet<_> = quads.iter().flatten().filter(|term| !term.is_empty()).collect();
        assert_eq!(terms.len() as u64, snapshot.dictionary().len());
        quads
    }

    /// The names in the store's folder.
    pub(crate) fn names(&self) -> BTreeSet<std::ffi::OsString> {
        self.folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect()
    }
}

pub(crate) fn rows(snapshot: &Snapshot, bucket: Bucket) -> Vec<[Id; 4]> {
    let scan = Scan { output: Role::QUAD.into(), ..Scan::new(bucket, [None; 4]) };
    let mut cursor = snapshot.scan(scan).unwrap();
    let mut columns = [const { Vec::new() }; 4];
    while cursor.remaining() > 0 {
        cursor.read(1000, &mut columns).unwrap();
    }
    (0..columns[0].len()).map(|row| columns.each_ref().map(|column| column[row])).collect()
}

pub(crate) fn input(text: impl Into<Vec<u8>>) -> Input {
    Input::reader("text", Box::new(Cursor::new(text.into())), Format::NQuads)
}

pub(crate) fn options(memory: usize, threads: usize) -> Options {
    Options { memory: Some(memory), threads: Some(threads), ..Options::default() }
}

/// What a store must hold after loading `text` as the input with this blank node scope.
pub(crate) fn oracle(text: &[u8], format: Format, scope: u64) -> Result<Quads, TurtleSyntaxError> {
    if format == Format::NTriples {
        NTriplesParser::new().for_slice(text).try_for_each(|triple| triple.map(drop))?;
    }
    let scoped = |term: String| match term.strip_prefix("_:") {
        Some(label) => format!("_:b{scope}_{label}"),
        None => term,
    };
    let spell = |quad: oxrdf::Quad| {
        let named = !quad.graph_name.is_default_graph();
        let graph = if named { quad.graph_name.to_string() } else { String::new() };
        [quad.subject.to_string(), quad.predicate.to_string(), quad.object.to_string(), graph]
    };
    NQuadsParser::new().for_slice(text).map(|quad| Ok(spell(quad?).map(scoped))).collect()
}

/// Lines with repeats, every kind of term, popular objects, and up to `graphs` named graphs.
pub(crate) fn random_document(seed: u64, lines: usize, graphs: usize) -> String {
    const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut line = |_| {
        let [s, n] = [(); 2].map(|()| rng.usize(..=lines / 8));
        let subject = if s % 5 == 0 { format!("_:n{s}") } else { format!("<http://e.org/n{s}>") };
        let object = match rng.usize(..10) {
            0 => format!("\"text {n}\""),
            1 => format!("\"mot\\t{n}\"@fr"),
            2 => format!("\"{n}\"^^<{XSD}integer>"),
            3 => format!("\"{:04}\"^^<{XSD}gYear>", n % 3000),
            4 => format!("\"{n}\"^^<{XSD}boolean>"),
            5 => format!("_:n{n}"),
            6 | 7 => format!("<http://e.org/n{}>", n % 2),
            _ => format!("<http://e.org/n{n}>"),
        };
        let graph = match rng.usize(..=graphs) {
            0 => String::new(),
            graph => format!("<http://e.org/n{}> ", graph * 2),
        };
        format!("{subject} <http://e.org/n{}> {object} {graph}.\n", seed + rng.u64(..7))
    };
    (0..lines).map(&mut line).collect()
}
