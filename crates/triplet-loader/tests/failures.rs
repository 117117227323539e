//! A load that fails says where, and leaves the store as it was.

mod store;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use store::{Store, input, options, random_document};
use triplet_files::{Disk, DiskFile, EditedFile, OsDisk};
use triplet_loader::{Format, Input, LoadError};

#[test]
fn the_first_malformed_line_is_named_whatever_the_line_ends() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut store = Store::new();
    let document = random_document(1, 1500, 0) + &"# a comment\n\n".repeat(200);
    for round in 0..36 {
        let mut lines: Vec<_> = document.lines().collect();
        rng.shuffle(&mut lines);
        let first = [0, lines.len() - 1].get(round).copied().unwrap_or(rng.usize(..lines.len()));
        // Later errors, which other threads meet sooner.
        lines.iter_mut().skip(first + 10).for_each(|line| *line = "<unclosed");
        lines[first] = "<a:é> <a:p> nonsense .";
        let text = lines.join(["\n", "\r\n", "\r"][round % 3]);
        let bad = Input::reader("bad", Box::new(io::Cursor::new(text)), Format::NTriples);
        let inputs = vec![input("<a:s> <a:p> <a:o> .\n"), bad, input("worse")];
        match store.load(inputs, &options(64 << 10, 1 + round % 4)) {
            Err(LoadError::Syntax(error)) => {
                assert_eq!(
                    (&*error.input, error.line, error.column),
                    ("bad", first as u64 + 1, 13)
                );
            }
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_bad_input_leaves_the_store_as_it_was() {
    let mut store = Store::new();
    store.add(random_document(1, 300, 1)).unwrap();
    let state = |store: &Store| (store.folder.manifest().unwrap(), store.names(), store.quads());
    let before = state(&store);
    store.add(random_document(2, 3000, 0) + "<a:s> <a:p> \"open .\n").unwrap_err();
    assert_eq!(state(&store), before);
    let empty = tempfile::tempdir().unwrap();
    for path in [store.folder.path().join("missing.nt"), empty.path().to_owned()] {
        // The path is checked before the malformed input is read.
        let inputs = vec![input("malformed"), Input::file(&path)];
        let error = store.load(inputs, &options(1 << 20, 1)).unwrap_err();
        assert!(matches!(error, LoadError::Input { input, .. } if Path::new(&input) == path));
        assert_eq!(state(&store), before);
    }
    assert_eq!(store.add("<a:s> <a:p> <a:o> .").unwrap().added, 1);
}

/// Fails one operation: that which finds the count at zero.
#[derive(Debug, Clone)]
struct Faulty(Arc<AtomicI64>);

impl Faulty {
    fn step(&self) -> io::Result<()> {
        if self.0.fetch_sub(1, SeqCst) == 0 { Err(io::Error::other("injected")) } else { Ok(()) }
    }
}

impl Disk for Faulty {
    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        self.step()?;
        Ok(Box::new(FaultyFile(self.clone(), OsDisk.create(path)?)))
    }

    fn edit(&self, path: &Path) -> io::Result<Box<dyn EditedFile>> {
        OsDisk.edit(path)
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.step().and_then(|()| OsDisk.create_folder(path))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.step().and_then(|()| OsDisk.rename(from, to))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        OsDisk.remove(path)
    }

    fn sync_folder(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }
}

struct FaultyFile(Faulty, Box<dyn DiskFile>);

impl Write for FaultyFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.step().and_then(|()| self.1.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}

impl DiskFile for FaultyFile {
    fn sync(&mut self) -> io::Result<()> {
        self.0.step()
    }
}

#[test]
fn any_failed_write_or_sync_fails_the_load_and_nothing_else() {
    let countdown = Arc::new(AtomicI64::new(-1));
    let mut store = Store::on(Arc::new(Faulty(Arc::clone(&countdown))));
    store.add(random_document(1, 50, 0)).unwrap();
    let names = store.names();
    let quads = store.quads();
    for operation in 0.. {
        countdown.store(operation, SeqCst);
        let Err(error) = store.add(random_document(2, 50, 1)) else {
            assert!(countdown.load(SeqCst) >= 0, "a failure was ignored");
            assert!(operation > 30 && store.quads().len() > quads.len());
            break;
        };
        assert!(error.to_string().ends_with("injected"), "{error}");
        assert_eq!(store.quads(), quads);
        // Once the commit has reached the manifest, tidying up is left to the next load.
        assert!(store.names() == names || error.to_string().contains("manifest.next"), "{error}");
    }
}
