//! `triplet load`.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use clap::ValueHint;
use triplet::model::{IriParseError, NamedNode};
use triplet::{BulkLoader, Encoding, Error, LoadRemedy, LoadReport, RdfFormat};

use crate::failure::{Failure, Outcome, say};
use crate::numbers::{counted, grouped, parse_size, parse_threads};
use crate::progress::LoadBar;
use crate::syntax::{Syntax, describe};
use crate::table::escape_lines;
use crate::{rejects, stores};

/// How many skipped errors are shown.
const SHOWN: u64 = 5;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    #[arg(value_hint = ValueHint::DirPath)]
    store: PathBuf,
    /// RDF files, plain or compressed with gzip, bzip2, xz or zstd; folders of them; or `-` for
    /// standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The graph for statements that name none [default: the default graph]
    #[arg(long, value_name = "IRI", value_parser = parse_iri)]
    graph: Option<NamedNode>,
    /// What relative IRIs resolve against
    #[arg(long, value_name = "IRI", value_parser = parse_iri)]
    base: Option<NamedNode>,
    /// The syntax of all the files [default: by each one's extension, or else its content]
    #[arg(long, value_enum)]
    format: Option<Syntax>,
    /// The encoding of files without a byte-order mark, such as windows-1252 [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<Encoding>,
    /// Keep IRIs and language tags that are readable but invalid
    #[arg(long)]
    lenient: bool,
    /// Leave out malformed lines, and report them
    #[arg(long)]
    skip_errors: bool,
    /// Write the lines that are left out to this file. Implies --skip-errors
    #[arg(long, value_name = "FILE")]
    rejects: Option<PathBuf>,
    /// Memory to stay within, such as 512M or 2G [default: a quarter of the machine's on Linux, else 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    /// Where to spill past that memory [default: the store's folder]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    temp_dir: Option<PathBuf>,
    /// Threads to work on [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
}

fn parse_iri(text: &str) -> Result<NamedNode, IriParseError> {
    NamedNode::new(text)
}

fn parse_encoding(label: &str) -> Result<Encoding, &'static str> {
    Encoding::for_label(label).ok_or("expected a name such as windows-1252, latin2 or shift_jis")
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let began = Instant::now();
    let (piped, files): (Vec<_>, Vec<_>) =
        arguments.files.iter().partition(|path| is_standard_input(path));
    if piped.len() > 1 {
        return Err(Failure::Usage("standard input, `-`, can be read only once".into()));
    }
    for path in files.iter().copied().chain(&arguments.temp_dir) {
        path.metadata()
            .map_err(|error| Failure::Other(format!("cannot read {}: {error}", path.display())))?;
    }
    let base = arguments.base.as_ref().map(NamedNode::as_str);
    let load = rejects::Load { store: &arguments.store, inputs: &arguments.files, base };
    let rejects = arguments.rejects.as_deref().map(|path| rejects::create(path, &load));
    let (rejects, draft) = rejects.transpose()?.unzip();

    let store = stores::writable(&arguments.store)?;
    stores::warn_of_failed_compaction(&store);
    let mut loader = store.bulk_loader();
    for path in &arguments.files {
        loader = match is_standard_input(path) {
            true => loader.reader("standard input", io::stdin(), None),
            false => loader.file(path),
        };
    }
    loader = loader.lenient(arguments.lenient).skip_errors(arguments.skip_errors);
    loader = rejects.into_iter().fold(loader, BulkLoader::rejects);
    loader = arguments.graph.into_iter().fold(loader, BulkLoader::graph);
    loader =
        arguments.base.map(NamedNode::into_string).into_iter().fold(loader, BulkLoader::base_iri);
    loader = arguments.format.map(RdfFormat::from).into_iter().fold(loader, BulkLoader::format);
    loader = arguments.encoding.into_iter().fold(loader, BulkLoader::encoding);
    loader = arguments.memory.into_iter().fold(loader, BulkLoader::memory);
    loader = arguments.temp_dir.into_iter().fold(loader, BulkLoader::temp_dir);
    loader = arguments.threads.map(usize::from).into_iter().fold(loader, BulkLoader::threads);
    let report = with_progress(loader)?;
    draft.flatten().map_or(Ok(()), rejects::Draft::publish)?;
    if report.skipped > 0 {
        let kept = match arguments.rejects {
            Some(path) => format!("They are in {}.", path.display()),
            None => "--rejects FILE would keep them all.".into(),
        };
        say(format_args!("Skipped {}. {kept}", counted(report.skipped, "line")));
    }
    say(format_args!(
        "Read {} in {:.1} s and added {}. The store holds {}.",
        counted(report.statements, "statement"),
        began.elapsed().as_secs_f64(),
        grouped(report.added),
        grouped(report.quads),
    ));
    Ok(())
}

/// Runs a load, showing its progress and whatever it leaves out.
pub(crate) fn with_progress(loader: BulkLoader) -> Outcome<LoadReport> {
    let (bar, errors) = (LoadBar::new(), AtomicU64::new(0));
    let [for_progress, for_errors, for_files] = [(); 3].map(|()| bar.clone());
    let report = loader
        .on_progress(move |progress| for_progress.show(progress))
        .on_skipped(move |mut error| {
            error.remedy = error.remedy.filter(|&remedy| remedy != LoadRemedy::SkipErrors);
            if errors.fetch_add(1, Relaxed) < SHOWN {
                for_errors.say(&escape_lines(&format!("skipped: {}", describe(&error))));
            }
        })
        .on_ignored(move |name| {
            for_files.say(&escape_lines(&format!("warning: left out {name}, which is not RDF")));
        })
        .run();
    bar.clear();
    report.map_err(|error| match error {
        // Even a closed pipe, as for the rejects, means that nothing was loaded.
        Error::Io { .. } => Failure::Other(error.to_string()),
        _ => error.into(),
    })
}
