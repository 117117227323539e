//! The stores that an experiment loads. They last until it is complete, for a resumed run to use.

use std::fs;
use std::path::{Path, PathBuf};

use triplet::{BulkLoader, RdfFormat, Store};

use super::prefix;
use crate::Result;
use crate::error::cannot;
use crate::file::Source;

pub(super) struct Stores {
    folder: PathBuf,
    seed: u64,
}

impl Stores {
    pub(super) fn new(out: &Path, seed: u64) -> Self {
        Self { folder: out.join("unfinished-experiment-stores"), seed }
    }

    pub(super) fn remove(&self) -> Result<()> {
        match self.folder.exists() {
            true => fs::remove_dir_all(&self.folder).map_err(cannot("remove", &self.folder)),
            false => Ok(()),
        }
    }

    /// The path of a store with the first `size` statements of a data set's source.
    pub(super) fn ready(
        &self,
        number: usize,
        source: &Source,
        size: Option<u64>,
    ) -> Result<PathBuf> {
        if let (Source::Store(path), None) = (source, size) {
            return Ok(path.clone());
        }
        fs::create_dir_all(&self.folder).map_err(cannot("create", &self.folder))?;
        let path = self.folder.join(format!("{number}-{}", size.unwrap_or(0)));
        let store = Store::open(&path)?;
        // A load is one commit, so a store with any statement has them all.
        if !store.is_empty()? {
            return Ok(path);
        }
        let loader = store.bulk_loader();
        let loader = match (source, size) {
            (Source::Generator(generator), _) => {
                let triples = generator.generate(size.unwrap_or(0), self.seed);
                loader.reader("the generator", triples, RdfFormat::NTriples)
            }
            (Source::Files(files), None) => files.iter().fold(loader, BulkLoader::file),
            (Source::Files(files), Some(size)) if files.iter().all(|it| prefix::has_lines(it)) => {
                prefix::of_lines(loader, files, size, &self.folder)?
            }
            (_, size) => {
                let whole = Store::open_existing(self.ready(number, source, None)?)?;
                prefix::of_store(loader, &whole, size.unwrap_or(u64::MAX), &self.folder)?
            }
        };
        loader.run()?;
        Ok(path)
    }
}
