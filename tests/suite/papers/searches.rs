//! Planner strings, and what all searches must do.

use fastrand::Rng;
use triplet::{Planner, Store};
use triplet_tests::differential::{Sample, Setting, Tally, seeds};
use triplet_tests::generate::{Vocabulary, basic_query};
use triplet_tests::planners::combinations;
use triplet_tests::stores::{query, store_of, trig};

use super::Report;

#[test]
fn every_search_with_every_estimator_agrees_with_the_oracle() {
    let mut tally = Tally::default();
    let settings = Vec::from_iter(combinations().into_iter().map(Setting::of));
    for seed in seeds(6) {
        let rng = &mut Rng::with_seed(seed);
        let (terms, size) = (Vocabulary::small(rng), rng.usize(30..60));
        let sample = Sample::new(&terms.quads(rng, size));
        for _ in 0..10 {
            tally.check(seed, &sample, &basic_query(rng, &terms, 5), &settings);
        }
    }
    tally.finish();
}

/// A ring of 12 nodes, linked by each of five predicates.
fn ring() -> Store {
    let link = |n| format!(":n{} :p{} :n{} . ", n / 5, n % 5, (n / 5 + 1) % 12);
    store_of(&trig(&(0..60).map(link).collect::<String>()))
}

#[test]
fn an_order_is_followed_even_into_a_cross_product() {
    let (store, chain) = (ring(), "?a :p0 ?b . ?b :p1 ?c . ?c :p2 ?d");
    for (order, products) in [("1,2,3", 0), ("3,2,1", 0), ("2,3,1", 0), ("3,1,2", 1)] {
        let report = Report::run(&store, chain, &format!("order:{order}"));
        assert_eq!((report.count("cross product"), report.answers()), (products, 12));
        let mut scans = report.operators();
        scans.retain(|it| it["operator"] == "scan");
        // The two deepest scans are the first two, and the last pattern is nearest the root.
        let number = |place: usize| {
            (1..=3).find(|n| {
                scans[place]["detail"].as_str().unwrap().contains(&format!("/p{}", n - 1))
            })
        };
        assert_eq!([1, 2, 0].map(|place| number(place).unwrap().to_string()).join(","), order);
    }
    assert_eq!(Report::planned(&store, chain, "order:2,1").note("order:"), "2,1,3");
    assert_eq!(Report::planned(&store, chain, "order:4,3,1,2").note("order:"), "3,1,2");
    let apart = Report::run(&store, "?a :p0 ?b . ?x :p1 ?y . ?b :p2 ?c", "written");
    assert_eq!((apart.note("order:"), apart.intermediate_rows()), ("1,2,3", 2 * 144));
}

#[test]
fn annealing_repeats_itself_for_a_seed() {
    let store = ring();
    let chain = String::from_iter((0..5).map(|n| format!("?v{n} :p{n} ?v{} . ", n + 1)));
    let notes = |seed| {
        let report = Report::planned(&store, &chain, &format!("annealing:seed={seed}"));
        (report.0["plan"].clone(), report.0["groups"][0]["search_steps"].clone())
    };
    assert_eq!(notes(1), notes(1));
    assert_ne!(notes(1), notes(2));
}

#[test]
fn two_hundred_patterns_take_bounded_steps() {
    let store = ring();
    let stars =
        String::from_iter((0..200).map(|n| format!("?v{} :p{} ?v{} . ", n / 4, n % 5, n + 1)));
    let planners =
        ["written", "greedy", "greedy:sampling", "mst:cs", "annealing", "annealing:sampling"];
    for planner in planners {
        // As JSON, the plan is too deep to read back.
        let text =
            store.explain(&query(&format!("ASK {{ {stars} }}"), planner)).unwrap().to_string();
        let search = text.lines().find_map(|line| line.strip_suffix(" steps")).unwrap();
        let steps: u64 = search.rsplit(' ').next().unwrap().parse().unwrap();
        assert!(steps < 20_000 && text.matches("─ scan ").count() >= 200, "{planner}: {steps}");
    }
}

#[test]
fn a_bad_planner_string_is_told_what_is_valid() {
    let cases = [
        ("gready", "greedy[:ESTIMATOR], mst[:ESTIMATOR]"),
        ("written:pf", "unknown planner `written:pf`"),
        ("dp:pfx", "`pfx`; the estimators are vc, vcp, gsh, pf, pfn, pfj, sampling, cs"),
        ("mst:", "unknown estimator ``"),
        ("greedy:pf,size=1", "`size`; the options are sample, exclude"),
        ("greedy:vc,sample=1%", "only pf, pfn and pfj"),
        ("greedy:pf,sample=0%", "above 0%"),
        ("greedy:pf,sample=NaN%", "above 0%"),
        ("greedy:pf,sample=10", "`sample=10`"),
        ("greedy:pf,exclude=name", "IRI"),
        ("greedy:pf,exclude=<a:b", "IRI"),
        ("annealing:seed=x", "whole number"),
        ("order:1,3", "each number from 1"),
        ("order:0,1", "each number from 1"),
        ("order:", "each number from 1"),
    ];
    for (spec, expected) in cases {
        let message = spec.parse::<Planner>().unwrap_err().to_string();
        assert!(message.contains(expected), "{spec}: {message}");
    }
    for spec in ["Greedy:PFJ, sample=0.1%", "annealing:pf,exclude=<a:b,seed=c>,seed=3"] {
        assert_eq!(spec.parse::<Planner>().unwrap().to_string(), spec);
    }
}
