//! Whether a store decays as it is written to.
//!
//! `cargo bench -p triplet-benches --bench writes -- [commits] [queries] [churn]` runs those named,
//! or all. `queries` uses generated data, unless `TRIPLET_DATA` is the absolute path of an RDF file
//! and `TRIPLET_QUERIES` that of a folder of `.rq` files.

#![expect(clippy::unwrap_used, reason = "a benchmark that fails has nothing to measure")]

use std::io::{self, Cursor};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs};

use triplet::model::{GraphName, Literal, NamedNode, Quad};
use triplet::{RdfFormat, ResultsFormat, Snapshot, Store};
use triplet_benches::{NAMESPACE, social_graph};

fn main() {
    let names: Vec<_> = env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    for (name, run) in [("commits", commits as fn()), ("queries", queries), ("churn", churn)] {
        if names.is_empty() || names.iter().any(|it| it == name) {
            run();
        }
    }
}

fn numbered(number: u32) -> Quad {
    let iri = |name: String| NamedNode::new_unchecked(format!("{NAMESPACE}{name}"));
    let (subject, predicate) = (iri(format!("item/{number}")), iri(format!("p{}", number % 10)));
    Quad::new(subject, predicate, Literal::from(format!("value {number}")), GraphName::DefaultGraph)
}

fn timed<T>(work: impl FnOnce() -> T) -> Duration {
    let began = Instant::now();
    work();
    began.elapsed()
}

fn median(times: &[Duration]) -> Duration {
    let mut times = times.to_vec();
    times.sort();
    times[times.len() / 2]
}

/// One commit is too noisy to time, so each stands for the median of the hundred around it.
fn commits() {
    let store = Store::temporary().unwrap();
    let commit = |quad: Quad| timed(|| store.insert(&quad).unwrap());
    let times: Vec<_> = (0..100_050).map(numbered).map(commit).collect();
    let (early, late) = (median(&times[50..150]), median(&times[99_950..]));
    let (ratio, mean) = (late.div_duration_f64(early), times.iter().sum::<Duration>() / 100_050);
    let worst = times.iter().max().unwrap();
    println!("commits: 100th {early:.1?}, 100,000th {late:.1?}, ratio {ratio:.2}");
    println!("commits: mean {mean:.1?}, slowest {worst:.1?}");
}

/// Changes one quad in a hundred: half are removed, and the others gain a twin, which has the
/// object of the one before with that predicate and, half the time, a new subject.
fn scatter_changes(store: &Store) {
    let (mut rng, mut objects) = (fastrand::Rng::with_seed(1), std::collections::HashMap::new());
    let mut transaction = store.transaction().unwrap();
    for (number, quad) in store.quads_for_pattern(None, None, None, None).unwrap().enumerate() {
        if rng.u8(..100) > 0 {
            continue;
        }
        let mut quad = quad.unwrap();
        if rng.bool() {
            transaction.remove(&quad).unwrap();
            continue;
        }
        let before = objects.insert(quad.predicate.clone(), quad.object.clone());
        quad.object = before.unwrap_or(quad.object);
        if rng.bool() || transaction.contains(&quad).unwrap() {
            quad.subject = NamedNode::new_unchecked(format!("{NAMESPACE}new/{number}")).into();
        }
        transaction.insert(&quad).unwrap();
    }
    transaction.commit().unwrap();
}

fn workload(store: &Store) -> Vec<(String, String)> {
    if let (Ok(data), Ok(queries)) = (env::var("TRIPLET_DATA"), env::var("TRIPLET_QUERIES")) {
        store.load(data).unwrap();
        let mut paths: Vec<_> =
            fs::read_dir(queries).unwrap().map(|it| it.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|it| it == "rq"));
        paths.sort();
        let name = |path: &Path| path.file_stem().unwrap().display().to_string();
        return paths.iter().map(|path| (name(path), fs::read_to_string(path).unwrap())).collect();
    }
    let data = Cursor::new(social_graph(100_000));
    store.bulk_loader().reader("people", data, RdfFormat::NTriples).run().unwrap();
    let queries = [
        ("lookup", "SELECT * { <http://example.org/person/7> ?p ?o }"),
        ("star", "SELECT (COUNT(*) AS ?n) { ?a :knows ?b ; :age ?age ; :livesIn ?town }"),
        ("chain", "SELECT ?town (COUNT(*) AS ?n) { ?a :knows/:livesIn ?town } GROUP BY ?town"),
        ("first page", "SELECT * { ?a :name ?name } ORDER BY ?name LIMIT 10"),
    ];
    queries.map(|(name, text)| (name.into(), format!("PREFIX : <{NAMESPACE}> {text}"))).into()
}

/// The two snapshots take turns, so that a busy machine slows both alike.
fn queries() {
    let store = Store::temporary().unwrap();
    let queries = workload(&store);
    let clean = store.snapshot().unwrap();
    scatter_changes(&store);
    let (changed, mut logarithms) = (store.snapshot().unwrap(), 0.0);
    let run = |snapshot: &Snapshot, sparql: &str| {
        timed(|| snapshot.query(sparql).unwrap().write(io::sink(), ResultsFormat::Tsv).unwrap())
    };
    for (name, sparql) in &queries {
        let (began, mut best) = (Instant::now(), [Duration::MAX; 2]);
        for _ in (0..200).take_while(|&round| round < 4 || began.elapsed().as_millis() < 300) {
            best = [best[0].min(run(&clean, sparql)), best[1].min(run(&changed, sparql))];
        }
        let ratio = best[1].div_duration_f64(best[0]);
        logarithms += ratio.ln();
        println!("{name:>28} {:>10.1?} {:>10.1?} {ratio:>6.2}", best[0], best[1]);
    }
    println!("queries: geometric mean ratio {:.2}", (logarithms / queries.len() as f64).exp());
    let mut reopened = None;
    let opening = timed(|| reopened = Some(Store::open(store.path()).unwrap()));
    let first = run(&reopened.unwrap().snapshot().unwrap(), &queries[0].1);
    println!("queries: opening with that log {opening:.1?}, then the first query {first:.1?}");
    let checks = timed(|| (0..100_000).for_each(|_| drop(store.snapshot().unwrap())));
    println!("queries: taking a snapshot {:.1?}", checks / 100_000);
}

/// Files may vanish while a compaction is under way.
fn size(path: &Path) -> u64 {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| size(&entry.path())).sum(),
        Err(_) => path.metadata().map_or(0, |file| file.len()),
    }
}

fn churn() {
    let temporary = Store::temporary().unwrap();
    let (store, data) =
        (Store::open(temporary.path()).unwrap(), Cursor::new(social_graph(100_000)));
    store.bulk_loader().reader("people", data, RdfFormat::NTriples).run().unwrap();
    let (quads, mut peak) = (Vec::from_iter((0..100_000).map(numbered)), 0);
    for step in 0..200 {
        let mut transaction = store.transaction().unwrap();
        for quad in &quads {
            let done =
                if step % 2 == 0 { transaction.insert(quad) } else { transaction.remove(quad) };
            assert!(done.unwrap());
        }
        transaction.commit().unwrap();
        peak = peak.max(size(store.path()));
    }
    drop(store);
    let left = size(temporary.path());
    temporary.compact().unwrap();
    let least = size(temporary.path());
    let [left, peak] = [left, peak].map(|bytes| bytes as f64 / least as f64);
    println!("churn: {left:.2} times the compacted {least} bytes, and {peak:.2} at the peak");
}
