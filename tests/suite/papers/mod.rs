//! The planners and estimators of the selectivity, ARQo and star groups papers.

mod estimators;
mod examples;
mod searches;

use serde_json::Value;
use triplet::Store;
use triplet_tests::stores::query;

/// What `explain` says of a pattern, as JSON.
struct Report(Value);

impl Report {
    fn planned(store: &Store, pattern: &str, planner: &str) -> Self {
        let explanation = store.explain(&query(&format!("SELECT * {{ {pattern} }}"), planner));
        Self(serde_json::from_str(&explanation.unwrap().to_json()).unwrap())
    }

    fn run(store: &Store, pattern: &str, planner: &str) -> Self {
        let explanation = store.analyze(&query(&format!("SELECT * {{ {pattern} }}"), planner));
        Self(serde_json::from_str(&explanation.unwrap().to_json()).unwrap())
    }

    /// What follows `start` in the note of the search that begins so.
    fn note(&self, start: &str) -> &str {
        let notes = self.0["groups"][0]["search_notes"].as_array().unwrap();
        notes.iter().find_map(|note| note.as_str()?.strip_prefix(start)).unwrap()
    }

    /// The selectivities of the `node`s or of the chosen `edge`s.
    fn weights(&self, point: &str) -> Vec<f64> {
        let all = self.0["groups"][0]["decisions"].as_array().unwrap();
        let weight = |made: &Value| made["by"].as_str()?.split([' ', ',']).nth(1)?.parse().ok();
        all.iter().filter(|made| made["point"] == point).map(|made| weight(made).unwrap()).collect()
    }

    fn operators(&self) -> Vec<&Value> {
        let (mut all, mut next) = (vec![&self.0["plan"]], 0);
        while let Some(&operator) = all.get(next) {
            all.extend(operator["inputs"].as_array().unwrap());
            next += 1;
        }
        all
    }

    fn count(&self, operator: &str) -> usize {
        self.operators().iter().filter(|it| it["operator"] == operator).count()
    }

    fn estimated_rows(&self) -> u64 {
        self.0["plan"]["estimated_rows"].as_u64().unwrap()
    }

    fn answers(&self) -> u64 {
        self.0["plan"]["actual_rows"].as_u64().unwrap()
    }

    /// The rows that its joins made.
    fn intermediate_rows(&self) -> u64 {
        let is_join = |it: &&Value| it["inputs"].as_array().unwrap().len() > 1;
        self.operators()
            .into_iter()
            .filter(is_join)
            .map(|it| it["actual_rows"].as_u64().unwrap())
            .sum()
    }
}
