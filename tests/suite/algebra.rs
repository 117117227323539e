//! Random queries over all operators agree with the oracle under every setting.

use fastrand::Rng;
use triplet_planner::REWRITES;
use triplet_tests::differential::{Sample, Setting, Tally, seeds};
use triplet_tests::generate::{Vocabulary, any_query, shaped_query, value_query};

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

/// Runs 25 queries on each graph, whose values are at the edges of their types.
fn on_edges(graphs: u64, salt: u64, query: fn(&mut Rng, &Vocabulary) -> String) {
    let mut tally = Tally::default();
    for seed in seeds(graphs) {
        let rng = &mut Rng::with_seed(seed * 100 + salt);
        let size = if seed % 10 == 9 { rng.usize(40..120) } else { rng.usize(6..30) };
        let terms = Vocabulary::edges(rng, size);
        let sample = Sample::new(&terms.quads(rng, size));
        for _ in 0..25 {
            let sparql = query(rng, &terms);
            let mut settings = Setting::all(rng);
            // The default, and one other.
            settings.swap(1, rng.usize(1..6));
            tally.check(seed, &sample, &sparql, &settings[..2]);
        }
    }
    tally.finish();
}

#[test]
fn edge_values_in_filters_joins_and_sorts() {
    on_edges(60, 10, value_query);
}

#[test]
fn edge_values_under_any_operator() {
    on_edges(20, 11, |rng, terms| any_query(rng, terms, 3));
}

#[test]
fn each_rewrite_is_made_and_changes_no_answer() {
    let mut tally = Tally::default();
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed * 100 + 12);
        let size = rng.usize(8..30);
        let terms =
            if seed % 4 == 3 { Vocabulary::edges(rng, size) } else { Vocabulary::small(rng) };
        let sample = Sample::new(&terms.quads(rng, size));
        for &rewrite in REWRITES {
            let sparql = shaped_query(rng, &terms);
            let mut settings = Setting::all(rng).split_off(3);
            settings.extend(Setting::switched(rewrite));
            tally.watch(seed, &sample, &sparql, &settings);
        }
    }
    let seldom_made = tally.seldom_made(3);
    tally.finish();
    assert!(seldom_made.is_empty(), "{seldom_made:?}");
}
