//! The planners that the tests run under.

use fastrand::Rng;

/// Every planner that must give the same answers. List a new planner here.
pub fn planners() -> Vec<&'static str> {
    vec!["auto", "dp", "d2", "a1", "a2", "a3", "a4"]
}

/// Some of the rules, perhaps none, in a random order.
pub fn random_rules(rng: &mut Rng) -> String {
    let mut rules = ["S1", "S2", "J1", "J2", "J3", "J4", "J5"];
    rng.shuffle(&mut rules);
    format!("rules:{}", rules[..rng.usize(..=rules.len())].join(","))
}
