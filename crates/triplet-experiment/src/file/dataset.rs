//! A `[[dataset]]` of an experiment's file, and its queries.

use std::fs;
use std::hash::{Hash, Hasher};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Deserialize;
use triplet::{Query, Store};

use super::values::{Parsed, Size};
use crate::error::cannot;
use crate::{Error, Generator, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Entry {
    name: String,
    store: Option<PathBuf>,
    #[serde(default)]
    files: Vec<PathBuf>,
    generator: Option<Parsed<Generator>>,
    #[serde(default)]
    sizes: Vec<Parsed<Size>>,
    #[serde(default)]
    queries: Vec<PathBuf>,
    workload: Option<NonZeroUsize>,
}

pub(crate) enum Source {
    Store(PathBuf),
    Files(Vec<PathBuf>),
    Generator(Generator),
}

pub(crate) struct Dataset {
    pub(crate) name: String,
    pub(crate) source: Source,
    /// At least one, ascending. `None` is all of the source.
    pub(crate) sizes: Vec<Option<u64>>,
    pub(crate) queries: Vec<NamedQuery>,
    /// How many queries of each kind to sample.
    pub(crate) workload: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct NamedQuery {
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) query: Query,
}

fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Input(message.into()))
}

impl Entry {
    /// Finds what it names from `folder`, and adds the state of that to a fingerprint.
    pub(super) fn resolve(self, folder: &Path, fingerprint: &mut impl Hasher) -> Result<Dataset> {
        let sizes = self.sizes.iter().map(|size| size.0.0);
        let mut sizes = sizes.sorted_by_key(|size| size.unwrap_or(u64::MAX)).dedup().collect_vec();
        if sizes.is_empty() {
            sizes.push(None);
        }
        let source = match (self.store, &self.files[..], self.generator) {
            (Some(store), [], None) => {
                let path = folder.join(store);
                let counts = Store::open_existing(&path)?.snapshot()?.statistics()?;
                (counts.quads, counts.terms, counts.bytes).hash(fingerprint);
                Source::Store(path)
            }
            (None, [_, ..], None) => {
                let paths = self.files.iter().map(|file| folder.join(file)).collect_vec();
                for path in &paths {
                    let state = path.metadata().map_err(cannot("read", path))?;
                    (state.len(), state.modified().ok()).hash(fingerprint);
                }
                Source::Files(paths)
            }
            (None, [], Some(_)) if sizes.contains(&None) => {
                return invalid(
                    "a generator needs `sizes`, such as [\"100K\"], and has no \"all\"",
                );
            }
            (None, [], Some(generator)) => Source::Generator(generator.0),
            _ => {
                return invalid("a data set needs exactly one of `store`, `files` and `generator`");
            }
        };
        let mut paths = Vec::new();
        for path in &self.queries {
            paths.extend(query_files(&folder.join(path))?);
        }
        let paths = paths.into_iter().unique().collect_vec();
        let mut queries = Vec::new();
        for path in &paths {
            let stem = path.file_stem().unwrap_or_default();
            let name = match paths.iter().filter(|other| other.file_stem() == Some(stem)).count() {
                1 => Path::new(stem),
                _ => path.strip_prefix(folder).unwrap_or(path),
            };
            let query = read_query(name.display().to_string(), path)?;
            (&query.name, &query.text).hash(fingerprint);
            queries.push(query);
        }
        if queries.is_empty() && self.workload.is_none() {
            return invalid("a data set needs `queries`, or `workload = 1` to sample some");
        }
        Ok(Dataset {
            name: self.name,
            source,
            sizes,
            queries,
            workload: self.workload.map(usize::from),
        })
    }
}

/// The file itself, or the queries of a folder in order of name.
fn query_files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path).and_then(|entries| entries.map_ok(|it| it.path()).collect());
    let mut files: Vec<PathBuf> = entries.map_err(cannot("read", path))?;
    files.retain(|file| file.extension().is_some_and(|it| it == "rq" || it == "sparql"));
    files.sort();
    if files.is_empty() {
        return invalid(format!("{} has no .rq or .sparql file", path.display()));
    }
    Ok(files)
}

fn read_query(name: String, path: &Path) -> Result<NamedQuery> {
    let text = fs::read_to_string(path).map_err(cannot("read", path))?;
    let text = text.trim_start_matches('\u{feff}').to_owned();
    match Query::parse(&text) {
        Ok(query) => Ok(NamedQuery { name, text, query }),
        Err(error) => invalid(format!("{}: {error}", path.display())),
    }
}
