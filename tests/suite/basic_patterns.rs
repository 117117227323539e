//! Random basic graph patterns agree with the oracle under every planner.

use fastrand::Rng;
use triplet_tests::differential::{Sample, Setting, Tally, seeds};
use triplet_tests::generate::{Vocabulary, basic_query};

#[test]
fn on_small_graphs() {
    let mut tally = Tally::default();
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let (terms, size) = (Vocabulary::small(rng), rng.usize(..60));
        let sample = Sample::new(&terms.quads(rng, size));
        for _ in 0..20 {
            tally.check(seed, &sample, &basic_query(rng, &terms, 5), &Setting::every_planner(rng));
        }
    }
    tally.finish();
}

#[test]
fn across_blocks() {
    let mut tally = Tally::default();
    for seed in seeds(40).step_by(10) {
        let rng = &mut Rng::with_seed(seed);
        let terms = Vocabulary::large(rng.usize(50..300), rng.usize(..3));
        let sample = Sample::new(&terms.quads(rng, 900));
        for _ in 0..25 {
            tally.check(seed, &sample, &basic_query(rng, &terms, 3), &Setting::every_planner(rng));
        }
    }
    tally.finish();
}

/// The commonest predicate has over 8,192 rows, at which a scan is split among threads.
fn in_parallel_parts(graphs: usize, quads: usize, queries: &[&str]) {
    let mut tally = Tally::default();
    for seed in seeds(100).step_by(100) {
        let rng = &mut Rng::with_seed(seed);
        let terms = Vocabulary::large(quads / 2, graphs);
        let sample = Sample::new(&terms.quads(rng, quads));
        let random = [(); 3].map(|()| basic_query(rng, &terms, 2));
        for sparql in queries.iter().copied().chain(random.iter().map(String::as_str)) {
            let mut settings = Setting::every_planner(rng);
            rng.shuffle(&mut settings);
            tally.check(seed, &sample, sparql, &settings[..2]);
        }
    }
    tally.finish();
}

#[test]
fn in_parallel_parts_of_one_graph() {
    let queries = [
        "SELECT * { ?a :p0 ?b . ?a ?p 1 }",
        "SELECT DISTINCT ?b { ?a :p0 ?b } OFFSET 5",
        "SELECT * { ?a :p0 ?b . ?b :p3 1 }",
        "SELECT * { ?a :p0 ?b . ?b ?p ?a }",
    ];
    in_parallel_parts(0, 20_000, &queries);
}

#[test]
fn in_parallel_parts_beside_named_graphs() {
    let queries = ["SELECT (COUNT(*) AS ?n) { ?a :p0 ?b . ?b :p0 ?a }", "SELECT ?b { ?a ?p ?b }"];
    in_parallel_parts(2, 20_000, &queries);
}
