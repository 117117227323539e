//! Loading, looking up, joining and decoding. Run with `cargo bench -p triplet-benches`.

#![expect(clippy::unwrap_used, reason = "a benchmark that fails has nothing to measure")]

use std::hint::black_box;
use std::io::{self, Cursor};
use std::sync::Arc;

use criterion::{Criterion, Throughput};
use triplet::model::NamedNode;
use triplet::{Query, RdfFormat, ResultsFormat, Snapshot, Store};
use triplet_benches::{NAMESPACE, social_graph};

const PEOPLE: u32 = 100_000;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let data: Arc<[u8]> = social_graph(PEOPLE).into_bytes().into();
    let store = loaded(&data, 1 << 30);
    let snapshot = store.snapshot().unwrap();
    load(&mut criterion, &data, snapshot.len());
    lookup(&mut criterion, &snapshot);
    join(&mut criterion, &snapshot);
    decode(&mut criterion, &snapshot);
    criterion.final_summary();
}

fn loaded(data: &Arc<[u8]>, memory: usize) -> Store {
    let store = Store::temporary().unwrap();
    let loader = store.bulk_loader().memory(memory);
    loader.reader("people", Cursor::new(Arc::clone(data)), RdfFormat::NTriples).run().unwrap();
    store
}

/// The planner is named, so that a benchmark keeps measuring the operator in its title.
fn query(sparql: &str) -> Query {
    let query = Query::parse(&format!("PREFIX : <{NAMESPACE}> {sparql}")).unwrap();
    query.planner("d2".parse().unwrap())
}

fn drain(snapshot: &Snapshot, query: &Query) {
    for solution in snapshot.execute(query).unwrap().into_solutions().unwrap() {
        black_box(solution.unwrap());
    }
}

fn load(criterion: &mut Criterion, data: &Arc<[u8]>, triples: u64) {
    let mut group = criterion.benchmark_group("load");
    group.sample_size(10).throughput(Throughput::Elements(triples));
    for (name, memory) in [("1 GiB", 1 << 30), ("32 MiB", 32 << 20)] {
        group.bench_function(name, |bencher| bencher.iter(|| loaded(data, memory)));
    }
}

fn lookup(criterion: &mut Criterion, snapshot: &Snapshot) {
    let mut group = criterion.benchmark_group("lookup");
    // A large stride, so that no two lookups in a row read the same block.
    let person =
        |i: u32| NamedNode::new_unchecked(format!("{NAMESPACE}person/{}", i * 7919 % PEOPLE));
    let people: Vec<NamedNode> = (0..1000).map(person).collect();
    let mut people = people.iter().cycle();
    let mut next = || people.next().unwrap().as_ref();
    group.bench_function("pattern", |bencher| {
        bencher.iter(|| {
            snapshot.quads_for_pattern(Some(next().into()), None, None, None).unwrap().count()
        });
    });
    group.bench_function("query", |bencher| {
        bencher.iter(|| drain(snapshot, &query(&format!("SELECT * {{ {} ?p ?o }}", next()))));
    });
}

fn join(criterion: &mut Criterion, snapshot: &Snapshot) {
    let mut group = criterion.benchmark_group("join");
    for (name, operator, pattern) in [
        ("merge, dense", "merge join", "?a :knows ?b ; :age ?age ; :livesIn ?town"),
        ("merge, sparse", "merge join", "?a :job <http://example.org/job/0> ; :knows ?b"),
        ("hash", "hash join", "?a :knows ?b . ?b :livesIn ?town"),
    ] {
        let query = query(&format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"));
        let plan = snapshot.explain(&query).unwrap().to_string();
        assert!(plan.contains(operator), "`{name}` has no {operator}:\n{plan}");
        group.bench_function(name, |bencher| bencher.iter(|| drain(snapshot, &query)));
    }
}

fn decode(criterion: &mut Criterion, snapshot: &Snapshot) {
    let mut group = criterion.benchmark_group("decode");
    group.throughput(Throughput::Elements(PEOPLE.into()));
    let query = query("SELECT * { ?person :name ?name }");
    group.bench_function("solutions", |bencher| bencher.iter(|| drain(snapshot, &query)));
    for (name, format) in [("tsv", ResultsFormat::Tsv), ("json", ResultsFormat::Json)] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| snapshot.execute(&query).unwrap().write(io::sink(), format).unwrap());
        });
    }
}
