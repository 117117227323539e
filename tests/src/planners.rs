//! The planners that the tests run under.

use fastrand::Rng;

/// Every planner that must give the same answers. List a new planner here.
pub fn planners() -> Vec<&'static str> {
    vec!["auto", "dp", "written", "greedy", "mst", "annealing", "d2", "a1", "a2", "a3", "a4"]
}

/// Each search that takes an estimator, with each estimator.
pub fn combinations() -> Vec<String> {
    let partial = "pfj,sample=50%,exclude=<http://example.org/p0>";
    let estimators = ["vc", "vcp", "gsh", "pf", "pfn", "pfj", partial, "sampling", "cs", "pairs"];
    let with_each = |search| estimators.map(|estimator| format!("{search}:{estimator}"));
    ["greedy", "mst", "annealing", "dp"].into_iter().flat_map(with_each).collect()
}

/// One of the [`combinations`], with a random seed if it takes one.
pub fn random_combination(rng: &mut Rng) -> String {
    let spec = rng.choice(combinations()).unwrap();
    if spec.starts_with("annealing") { format!("{spec},seed={}", rng.u16(..)) } else { spec }
}

/// A random order of the first five patterns.
pub fn random_order(rng: &mut Rng) -> String {
    let mut numbers = ["1", "2", "3", "4", "5"];
    rng.shuffle(&mut numbers);
    format!("order:{}", numbers.join(","))
}

/// Some of the rules, perhaps none, in a random order.
pub fn random_rules(rng: &mut Rng) -> String {
    let mut rules = ["S1", "S2", "J1", "J2", "J3", "J4", "J5"];
    rng.shuffle(&mut rules);
    format!("rules:{}", rules[..rng.usize(..=rules.len())].join(","))
}
