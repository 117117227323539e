//! Times queries on one thread and on several. `docs/performance.md` describes it.

mod measure;
mod report;
mod speed_up;

use std::error::Error;
use std::fs;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread::available_parallelism;
use std::time::Duration;

use clap::Parser;
use triplet::{Query, Store};

use crate::measure::Benchmark;
use crate::report::Report;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Times queries on one thread and on several, and prints their speed-ups and serial shares
#[derive(Parser)]
#[command(name = "scaling")]
struct Arguments {
    /// A store's folder, or an RDF file to load into a temporary store
    data: PathBuf,
    /// A folder of .rq files
    queries: PathBuf,
    /// The threads to compare with one [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// How often each query is timed at each thread count
    #[arg(long, value_name = "N", default_value = "7")]
    runs: NonZeroU32,
    /// Report the queries that take over this many milliseconds on one thread
    #[arg(long, value_name = "MS", default_value = "20")]
    over: u64,
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(report) => {
            print!("{report}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<Report> {
    let threads = thread_count(arguments.threads)?;
    let queries = read_queries(&arguments.queries)?;
    let store = open(&arguments.data)?;
    let snapshot = store.snapshot()?;

    eprintln!("warming up");
    let mut benchmarks = Vec::new();
    for (name, query) in queries {
        benchmarks.push(Benchmark::warm_up(&snapshot, name, query, threads)?);
    }
    // A query's runs are spread over the whole benchmark, so a busy moment cannot spoil them all.
    for round in 1..=arguments.runs.get() {
        eprintln!("run {round} of {}", arguments.runs);
        for benchmark in &mut benchmarks {
            benchmark.time(&snapshot, round)?;
        }
    }
    let timings = benchmarks.into_iter().map(Benchmark::into_timing).collect();
    Ok(Report { threads, threshold: Duration::from_millis(arguments.over), timings })
}

fn thread_count(given: Option<usize>) -> Result<usize> {
    let cores = available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = given.unwrap_or(cores);
    if threads < 2 {
        return Err("a speed-up needs --threads of at least 2".into());
    }
    if threads > cores {
        eprintln!("warning: more threads than cores ({cores}) will overstate the serial shares");
    }
    Ok(threads)
}

/// The folder's queries with their names, in the order of those.
fn read_queries(folder: &Path) -> Result<Vec<(String, Query)>> {
    let mut queries = Vec::new();
    for entry in fs::read_dir(folder).map_err(at(folder))? {
        let path = entry.map_err(at(folder))?.path();
        if path.extension().is_some_and(|extension| extension == "rq") {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let text = fs::read_to_string(&path).map_err(at(&path))?;
            queries.push((name, Query::parse(&text).map_err(at(&path))?));
        }
    }
    if queries.is_empty() {
        return Err(format!("there is no .rq file in {}", folder.display()).into());
    }
    queries.sort_by(|left, right| left.0.cmp(&right.0));
    Ok(queries)
}

fn open(data: &Path) -> triplet::Result<Store> {
    if data.is_dir() {
        return Store::open_existing(data);
    }
    eprintln!("loading {}", data.display());
    let store = Store::temporary()?;
    store.load(data)?;
    Ok(store)
}

/// Names the file in which an error was met.
fn at<E: Error>(path: &Path) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", path.display())
}
