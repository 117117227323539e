//! Each estimator against its paper's formulas, worked by hand.

use triplet::Store;
use triplet_tests::stores::{store_of, trig};

use super::Report;

/// `T` = 50 triples about `R` = 15 subjects: 15 of type, 20 `takes`, 10 `advisor` and 5 `name`.
fn school() -> Store {
    let student = |n| format!(":s{n} a :Student ; :takes :c0, :c1 ; :advisor :p{} . ", n % 5);
    let professor = |n| format!(":p{n} a :Professor ; :name 'P{n}' . ");
    store_of(&trig(&String::from_iter((0..10).map(student).chain((0..5).map(professor)))))
}

/// Checks the selectivities of the patterns, and then of the edge between them if there are two.
#[track_caller]
fn assert_weights(store: &Store, estimator: &str, pattern: &str, expected: &[f64]) {
    let report = Report::planned(store, pattern, &format!("greedy:{estimator}"));
    let found = [report.weights("node"), report.weights("edge")].concat();
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= b * 1e-3;
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_close);
    assert!(agree, "{estimator}, {pattern}: {found:?}, not {expected:?}");
}

const STAR: &str = "?s a :Student ; :takes ?c";

#[test]
fn variable_counting_ranks_patterns_and_joins() {
    let store = school();
    let weight = |point, pattern| Report::planned(&store, pattern, "greedy:vc").weights(point)[0];
    let patterns = [":s0 :takes ?o", ":s0 ?p ?o", "?s ?p :c0", "?s :takes ?o", "?s ?p ?o"];
    assert!(patterns.map(|pattern| weight("node", pattern)).is_sorted_by(|a, b| a < b));
    let joins = [
        ":s0 :takes ?x . :s0 :advisor ?x",
        "?x :takes ?a . ?b ?x ?c",
        "?x :takes ?a . ?x :advisor ?b",
        "?a :advisor ?x . ?x :name ?b",
    ];
    assert!(joins.map(|pattern| weight("edge", pattern)).is_sorted_by(|a, b| a < b));
}

#[test]
fn vcp_does_not_count_a_constant_predicate() {
    let (store, pattern) = (school(), "?a :takes ?c . ?b :takes ?c");
    assert_weights(&store, "vc", pattern, &[0.875, 0.875, 0.875 * 0.25]);
    assert_weights(&store, "vcp", pattern, &[0.875, 0.875, 0.875]);
}

#[test]
fn gsh_counts_each_constant_on_its_own() {
    assert_weights(&school(), "gsh", STAR, &[15.0 / 50.0 * 10.0 / 50.0, 20.0 / 50.0, 0.75]);
}

#[test]
fn pf_follows_equations_1_to_3() {
    let store = school();
    assert_weights(&store, "pf", ":s0 :takes ?c", &[1.0 / 15.0 * 20.0 / 50.0]);
    assert_weights(&store, "pf", "?s ?p :c0", &[10.0 / 20.0]);
    assert_weights(&store, "pf", "?s :advisor ?p . ?p :name ?n", &[0.2, 0.1, 10.0 / 2500.0]);
    let joined = 20.0 / 2500.0 * 10.0 / 15.0;
    assert_weights(&store, "pf", STAR, &[0.2, 0.4, joined]);
    assert_weights(&store, "pfj", STAR, &[0.2, 0.4, joined * 0.2]);
}

#[test]
fn only_pfn_goes_below_one_match() {
    let (store, empty) = (school(), "?x :takes ?c ; :name ?n");
    assert_weights(&store, "pf", ":s0 :advisor ?p", &[1.0 / 50.0]);
    assert_weights(&store, "pfn", ":s0 :advisor ?p", &[1.0 / 15.0 * 10.0 / 50.0]);
    assert_weights(&store, "pf", empty, &[0.4, 0.1, 1.0 / 2500.0]);
    assert_weights(&store, "pfn", empty, &[0.4, 0.1, 0.0]);
}

#[test]
fn an_excluded_predicate_has_no_histogram_and_no_join_sizes() {
    let spec = "pf,exclude=<a:b,c>,exclude=<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
    assert_weights(&school(), spec, STAR, &[0.3, 0.4, 0.3 * 0.4 / 15.0]);
}

/// 5,120 items with a size of their own and a colour. Every fourth is red and has three tags.
fn items() -> Store {
    let item = |n: usize| match n % 4 {
        0 => format!(":i{n} :size {n} ; :colour :red ; :tag :a, :b, :c . "),
        _ => format!(":i{n} :size {n} ; :colour :blue . "),
    };
    store_of(&trig(&(0..5120).map(item).collect::<String>()))
}

#[test]
fn histograms_and_samples_come_near_the_truth() {
    let store = items();
    let rows = |pattern, planner| Report::planned(&store, pattern, planner).estimated_rows();
    // One of 256 classes.
    assert_eq!(rows("?i :size 77", "greedy:pf"), 20);
    for (pattern, truth) in [("?i :colour :red", 1280), ("?i :size ?s ; :tag ?t", 3840)] {
        assert_eq!(rows(pattern, "greedy:pf"), truth);
        let sampled = rows(pattern, "greedy:pf,sample=30%");
        assert!(sampled != truth && sampled.abs_diff(truth) < truth / 4, "{pattern}: {sampled}");
        assert_eq!(rows(pattern, "greedy:pf,sample=30%"), sampled);
    }
    // Adaptive sampling sees that colour and tags go together.
    assert_eq!(rows("?i :colour :red ; :tag ?t", "greedy:sampling"), 3840);
    assert!(rows("?i :colour :blue ; :tag ?t", "greedy:sampling") < 10);
    let sampled = rows("?i :colour :red . ?j :colour ?c ; :size ?s . ?i :size ?s", "mst:sampling");
    assert!(sampled.abs_diff(1280) < 1280 / 4, "{sampled}");
}

#[test]
fn characteristic_sets_give_the_size_of_a_star() {
    let store = school();
    let rows = |pattern| Report::planned(&store, pattern, "greedy:cs").estimated_rows();
    assert_eq!(rows("?s a ?t ; :takes ?c, ?d ; :advisor ?p"), 40);
    assert!(rows("?s :takes ?c ; :name ?n") <= 1);
    // The star has 20 rows, and of 2/3 and 1/2 only the more selective object counts.
    assert_eq!(rows("?s a :Student ; :takes :c0"), 10);
    assert_eq!(rows("?s :takes ?c ; :advisor ?p . ?p a ?t ; :name ?n"), 20);
}

#[test]
fn a_subject_whose_set_is_not_kept_still_counts() {
    let wide = String::from_iter((0..300).map(|n| format!(":wide :p{n} 1, 2 . ")));
    let store = store_of(&trig(&format!("{wide} :narrow :p0 1 ; :p1 1 .")));
    assert_eq!(Report::planned(&store, "?s :p0 ?a ; :p1 ?b", "greedy:cs").estimated_rows(), 5);
}

#[test]
fn the_broker_picks_the_best_that_has_something_to_go_by() {
    let store = school();
    let cases = [
        ("greedy", STAR, "pfj"),
        ("mst", "?s ?p :c0 . ?s ?q ?o", "gsh"),
        ("greedy", "?s ?p ?c . ?s ?q ?o", "vcp"),
        ("annealing", STAR, "sampling"),
    ];
    for (planner, pattern, picked) in cases {
        assert_eq!(Report::planned(&store, pattern, planner).note("estimator "), picked);
    }
}
