//! A bulk load, from the arguments of its call.

use std::path::PathBuf;

use pyo3::prelude::*;
use triplet::{BulkLoader, CancellationToken};

use crate::convert::Graph;
use crate::errors::invalid;
use crate::files::{self, Reader};
use crate::interrupt::cancellable;

#[derive(FromPyObject)]
pub(crate) enum Source {
    Path(PathBuf),
    /// What errors call it, and the file.
    File(String, Py<PyAny>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    format: Option<String>,
    base_iri: Option<String>,
    encoding: Option<String>,
    lenient: bool,
    skip_errors: bool,
    memory: Option<usize>,
    threads: Option<usize>,
}

/// Gives how many statements were read, skipped and added, and how many the store now holds.
pub(crate) fn run(
    py: Python<'_>,
    loader: BulkLoader,
    sources: Vec<Source>,
    Graph(graph): Graph,
    options: Options,
) -> PyResult<[u64; 4]> {
    let token = CancellationToken::new();
    let mut loader = sources.into_iter().fold(loader, |loader, source| match source {
        Source::Path(path) => loader.file(path),
        Source::File(name, file) => loader.reader(name, Reader::new(file), None),
    });
    if let Some(name) = options.format {
        loader = loader.format(files::format(&name)?);
    }
    if let Some(name) = options.encoding {
        let unknown = || invalid(format!("unknown encoding {name:?}"));
        loader = loader.encoding(triplet::Encoding::for_label(&name).ok_or_else(unknown)?);
    }
    loader = options.base_iri.into_iter().fold(loader, BulkLoader::base_iri);
    loader = options.memory.into_iter().fold(loader, BulkLoader::memory);
    loader = options.threads.into_iter().fold(loader, BulkLoader::threads);
    let loader = loader.graph(graph).lenient(options.lenient).skip_errors(options.skip_errors);
    let report = cancellable(py, &token, || loader.cancellation(token.clone()).run())?;
    Ok([report.statements, report.skipped, report.added, report.quads])
}
