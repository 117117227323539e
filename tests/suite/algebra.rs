//! Random queries over all operators agree with the oracle under every setting.

use fastrand::Rng;
use triplet_tests::differential::{Sample, Setting, Tally, seeds};
use triplet_tests::generate::{Vocabulary, any_query};

fn on_small_graphs(graphs: u64, operators: usize) {
    let mut tally = Tally::default();
    for seed in seeds(graphs) {
        let rng = &mut Rng::with_seed(seed * 100 + operators as u64);
        let (terms, size) = (Vocabulary::small(rng), rng.usize(..20) + rng.usize(..40));
        let sample = Sample::new(&terms.quads(rng, size));
        for _ in 0..25 {
            let sparql = any_query(rng, &terms, operators);
            tally.check(seed, &sample, &sparql, &Setting::all(rng));
        }
    }
    tally.finish();
}

#[test]
fn few_operators() {
    on_small_graphs(20, 2);
}

#[test]
fn nested_operators() {
    on_small_graphs(20, 6);
}

#[test]
fn across_blocks() {
    let mut tally = Tally::default();
    for seed in seeds(20).step_by(10) {
        let rng = &mut Rng::with_seed(seed);
        let terms = Vocabulary::large(rng.usize(100..200), rng.usize(..3));
        let sample = Sample::new(&terms.quads(rng, 400));
        for _ in 0..25 {
            tally.check(seed, &sample, &any_query(rng, &terms, 2), &Setting::all(rng));
        }
    }
    tally.finish();
}
