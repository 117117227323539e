//! `triplet load`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use triplet::model::{IriParseError, NamedNode};
use triplet::{BulkLoader, LoadReport, RdfFormat, Store};

use crate::failure::{Failure, Outcome, say};
use crate::numbers::{counted, grouped, parse_size};
use crate::progress::LoadBar;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The store's folder
    store: PathBuf,
    /// N-Triples, N-Quads, Turtle, TriG or RDF/XML, plain or compressed with gzip or zstd
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The graph for statements that name none [default: the default graph]
    #[arg(long, value_name = "IRI", value_parser = parse_iri)]
    graph: Option<NamedNode>,
    /// What relative IRIs resolve against [default: each file's URL]
    #[arg(long, value_name = "IRI", value_parser = parse_iri)]
    base: Option<NamedNode>,
    /// The syntax of all the files [default: by each one's extension, or else nq]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Memory to stay within, such as 512M or 2G [default: a share of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    /// Threads to work on [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// N-Triples
    Nt,
    /// N-Quads
    Nq,
    /// Turtle
    Ttl,
    /// TriG
    Trig,
    /// RDF/XML
    Rdf,
}

impl From<Format> for RdfFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Nt => Self::NTriples,
            Format::Nq => Self::NQuads,
            Format::Ttl => Self::Turtle,
            Format::Trig => Self::TriG,
            Format::Rdf => Self::RdfXml,
        }
    }
}

fn parse_iri(text: &str) -> Result<NamedNode, IriParseError> {
    NamedNode::new(text)
}

pub(crate) fn run(arguments: Arguments) -> Outcome {
    let began = Instant::now();
    // Before the store is made, so that a mistyped file leaves no empty one behind.
    for path in &arguments.files {
        path.metadata()
            .map_err(|error| Failure::Other(format!("cannot read {}: {error}", path.display())))?;
    }
    let mut loader = Store::open(&arguments.store)?.bulk_loader();
    loader = arguments.files.iter().fold(loader, BulkLoader::file);
    loader = arguments.graph.into_iter().fold(loader, BulkLoader::graph);
    loader =
        arguments.base.map(NamedNode::into_string).into_iter().fold(loader, BulkLoader::base_iri);
    loader = arguments.format.map(RdfFormat::from).into_iter().fold(loader, BulkLoader::format);
    loader = arguments.memory.into_iter().fold(loader, BulkLoader::memory);
    loader = arguments.threads.map(usize::from).into_iter().fold(loader, BulkLoader::threads);
    let report = with_progress(loader)?;
    say(format_args!(
        "Read {} in {:.1} s and added {}. The store holds {}.",
        counted(report.statements, "statement"),
        began.elapsed().as_secs_f64(),
        grouped(report.added),
        grouped(report.quads),
    ));
    Ok(())
}

pub(crate) fn with_progress(loader: BulkLoader) -> Outcome<LoadReport> {
    let bar = LoadBar::new();
    let shown = bar.clone();
    let report = loader.on_progress(move |progress| shown.show(progress)).run();
    bar.clear();
    Ok(report?)
}
