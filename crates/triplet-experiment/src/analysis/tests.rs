//! The analysis, on results made by hand.

use triplet::{Query, RdfFormat, Store};

use super::effects::PRESETS;
use crate::results::{Cache, Case, Check, Hardware, Outcome, Run, Trial};
use crate::shape::Shape;
use crate::{Generator, Results, Workload};

/// No time is a timeout.
fn trial(planner: &str, times: &[f64]) -> Trial {
    Trial {
        planner: planner.to_owned(),
        outcome: if times.is_empty() { Outcome::Timeout } else { Outcome::Ok },
        message: None,
        runs: times.iter().map(|&execution_ms| Run { execution_ms, ..Run::default() }).collect(),
        joins: Default::default(),
        plan_hash: planner.to_owned(),
        plan: Vec::new(),
    }
}

/// For each case, the times of each planner. The timeout is 100 ms.
fn results(planners: &[&str], cases: &[&[&[f64]]]) -> Results {
    let case = |times: &&[&[f64]]| Case {
        dataset: "data".into(),
        size: "all".into(),
        triples: 1,
        query: "q".into(),
        text: String::new(),
        shape: Shape::Star,
        is_selective: true,
        check: Check::Rows,
        trials: planners.iter().zip(*times).map(|(name, times)| trial(name, times)).collect(),
        orders: Vec::new(),
    };
    Results {
        experiment: String::new(),
        version: "",
        is_optimised_build: true,
        hardware: Hardware { processor: None, cores: 1, memory_bytes: None, system: String::new() },
        seed: 0,
        repeats: 1,
        cache: Cache::Warm,
        timeout_ms: 100.0,
        memory_bytes: None,
        planners: planners.iter().map(|&name| name.to_owned()).collect(),
        notes: Vec::new(),
        cases: cases.iter().map(case).collect(),
    }
}

#[test]
fn a_timeout_counts_against_its_planner() {
    let results = results(&["a", "b"], &[&[&[1.0], &[9.0, 2.0, 1.0]], &[&[], &[4.0]]]);
    let ranking = results.ranking();
    let lines = ranking.iter().map(|it| (it.planner, it.mean_ms, it.worst_slowdown, it.failures));
    assert_eq!(Vec::from_iter(lines), [(1, 3.0, 2.0, 0), (0, 50.5, 25.0, 1)]);
    assert!((ranking[1].slowdown - 5.0).abs() < 1e-9);
    assert_eq!(results.spread_ms(&results.cases, 1), [2.5, 6.5]);
}

#[test]
fn answers_are_compared_as_far_as_they_are_settled() {
    let mut results = results(&["a", "b", "c"], &[&[&[1.0], &[1.0], &[]]]);
    let mut disagreements = |check, rows, hash: &str| {
        let case = &mut results.cases[0];
        case.check = check;
        case.trials[1].runs[0] = Run { rows, answer_hash: hash.into(), ..Run::default() };
        results.disagreements()
    };
    assert!(disagreements(Check::Rows, 0, "").is_empty());
    assert_eq!(disagreements(Check::Rows, 0, "other").len(), 1);
    assert!(disagreements(Check::Count, 0, "other").is_empty());
    assert_eq!(
        disagreements(Check::Count, 2, ""),
        ["q on data all: 0 rows from a, against 2 rows from b"]
    );
    assert!(disagreements(Check::Nothing, 2, "").is_empty());
}

#[test]
fn distance_is_the_share_of_faster_orders() {
    let mut results = results(&["first", "b", "c"], &[&[&[1.5], &[2.5], &[]]]);
    let case = &mut results.cases[0];
    assert_eq!(case.distance(0), None);
    case.orders =
        vec![trial("first", &[1.0]), trial("2", &[2.0]), trial("3", &[3.0]), trial("4", &[])];
    assert_eq!([0, 1, 2].map(|it| case.distance(it)), [Some(0.0), Some(0.5), Some(0.875)]);
}

#[test]
fn an_effect_compares_planners_that_differ_in_one_rule() {
    let planners = ["d2", "rules:J2,s1", "rules:S1,J1,J2", "auto"];
    let effects = results(&planners, &[&[&[2.0], &[8.0], &[0.5], &[1.0]]]).effects();
    let j1 = effects.iter().find(|effect| effect.rule == "J1").unwrap();
    let figures =
        [&j1.left_out, &j1.demoted].map(|it| it.as_ref().map(|it| (it.factor.round(), it.pairs)));
    assert_eq!(figures, [Some((8.0, 2)), Some((4.0, 1))]);
    assert!(effects.iter().all(|effect| effect.rule != "S1"));
}

#[test]
fn the_presets_are_the_planners_own() {
    let store = Store::temporary().unwrap();
    let data = Generator::University.generate(3000, 0);
    store.bulk_loader().reader("data", data, RdfFormat::NTriples).run().unwrap();
    for (_, text) in Workload::sample(&store.snapshot().unwrap(), 1, 0).unwrap().queries {
        let decisions = |planner: &str| {
            let query = Query::parse(&text).unwrap().planner(planner.parse().unwrap());
            store.explain(&query).unwrap().to_string().split_once('\n').unwrap().1.to_owned()
        };
        for (preset, list) in PRESETS {
            assert_eq!(decisions(preset), decisions(&format!("rules:{list}")));
        }
    }
}
