//! Counts the triangles and the cliques of four in a graph, by a query and by plain intersections of
//! adjacency arrays on one thread. `docs/performance.md` describes it.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;
use triplet::model::Term;
use triplet::{Query, Store};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Count = fn(&Graph) -> u64;

/// Times the counting of cycles in a store against plain loops over arrays in memory
#[derive(Parser)]
#[command(name = "cycles")]
struct Arguments {
    /// An RDF file
    data: PathBuf,
    /// The IRI of the predicate whose triples are the edges
    predicate: String,
    /// How often each count is timed. The least time is shown
    #[arg(long, value_name = "N", default_value = "3")]
    runs: u32,
}

/// For each node, those to which it has an edge, in ascending order.
struct Graph {
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Graph {
    fn read(store: &Store, predicate: &str) -> Result<Self> {
        let mut numbers: HashMap<Term, u32> = HashMap::new();
        let mut edges = Vec::new();
        for row in
            store.query(&format!("SELECT ?s ?o {{ ?s <{predicate}> ?o }}"))?.into_solutions()?
        {
            let row = row?;
            let mut ends = row.values().iter().flatten().map(|term| {
                let next = numbers.len() as u32;
                *numbers.entry(term.clone()).or_insert(next)
            });
            edges.extend(ends.next().zip(ends.next()));
        }
        edges.sort_unstable();
        let start = |node| edges.partition_point(|&(from, _)| from < node);
        let starts = (0..=numbers.len() as u32).map(start).collect();
        Ok(Self { starts, targets: edges.iter().map(|&(_, to)| to).collect() })
    }

    fn neighbours(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        let nodes = 0..self.starts.len() as u32 - 1;
        nodes.flat_map(|from| self.neighbours(from).iter().map(move |&to| (from, to)))
    }

    fn triangles(&self) -> u64 {
        let mut count = 0;
        for (a, b) in self.edges() {
            intersect(self.neighbours(a), self.neighbours(b), |_| count += 1);
        }
        count
    }

    fn cliques(&self) -> u64 {
        let mut count = 0;
        let mut common = Vec::new();
        for (a, b) in self.edges() {
            common.clear();
            intersect(self.neighbours(a), self.neighbours(b), |c| common.push(c));
            for &c in &common {
                intersect(&common, self.neighbours(c), |_| count += 1);
            }
        }
        count
    }
}

/// Merges two lists, or searches the longer if it is far longer.
fn intersect(a: &[u32], b: &[u32], mut found: impl FnMut(u32)) {
    let (mut short, mut long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    if 16 * short.len() < long.len() {
        return short.iter().filter(|it| long.binary_search(it).is_ok()).for_each(|&it| found(it));
    }
    while let ([x, short_rest @ ..], [y, long_rest @ ..]) = (short, long) {
        match x.cmp(y) {
            Ordering::Less => short = short_rest,
            Ordering::Greater => long = long_rest,
            Ordering::Equal => {
                found(*x);
                short = short_rest;
                long = long_rest;
            }
        }
    }
}

fn main() -> ExitCode {
    if let Err(error) = run(&Arguments::parse()) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(Arguments { data, predicate, runs }: &Arguments) -> Result<()> {
    let store = Store::temporary()?;
    store.load(data)?;
    let graph = Graph::read(&store, predicate)?;
    let shapes: [(_, _, Count); 2] = [
        ("triangles", "?a :e ?b, ?c . ?b :e ?c", Graph::triangles),
        ("cliques", "?a :e ?b, ?c, ?d . ?b :e ?c, ?d . ?c :e ?d", Graph::cliques),
    ];
    println!(
        "{:<10} {:>12} {:>10} {:>10} {:>6}",
        "shape", "count", "query ms", "arrays ms", "ratio"
    );
    for (name, pattern, count) in shapes {
        let pattern = pattern.replace(":e", &format!("<{predicate}>"));
        let query = Query::parse(&format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"))?;
        let (answer, by_query) = fastest(*runs, || answer(&store, &query))?;
        let (expected, by_arrays) = fastest(*runs, || Ok(count(&graph)))?;
        if answer != expected {
            return Err(
                format!("the query counts {answer} {name}, and the arrays {expected}").into()
            );
        }
        let [ours, theirs] = [by_query, by_arrays].map(|time| time.as_secs_f64() * 1e3);
        println!("{name:<10} {answer:>12} {ours:>10.0} {theirs:>10.0} {:>6.2}", ours / theirs);
    }
    Ok(())
}

fn answer(store: &Store, query: &Query) -> Result<u64> {
    let row = store.execute(query)?.into_solutions()?.next().transpose()?;
    match row.as_ref().map(|row| row.values()) {
        Some([Some(Term::Literal(count))]) => Ok(count.value().parse()?),
        _ => Err("the query gave no count".into()),
    }
}

fn fastest(runs: u32, count: impl Fn() -> Result<u64>) -> Result<(u64, Duration)> {
    let mut best = (0, Duration::MAX);
    for _ in 0..runs.max(1) {
        let began = Instant::now();
        best = (count()?, best.1.min(began.elapsed()));
    }
    Ok(best)
}
