//! Counting what passes, and holding exclusions to account.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Failure, Test};

/// The outcomes of a suite's tests.
#[derive(Debug)]
pub struct Scoreboard {
    /// The tests that must fail and have not yet run, each with its reason.
    excluded: BTreeMap<&'static str, &'static str>,
    /// For each kind of test, how many passed, were excluded and failed.
    counts: BTreeMap<String, [usize; 3]>,
    failures: Vec<String>,
}

impl Scoreboard {
    /// `excluded` has the name of each test that must fail, with the reason.
    pub fn new(excluded: &[(&'static str, &'static str)]) -> Self {
        let excluded = excluded.iter().copied().collect();
        Self { excluded, counts: BTreeMap::new(), failures: Vec::new() }
    }

    /// Runs one test. A panic fails just that test.
    pub fn run(&mut self, test: &Test, check: impl FnOnce(&Test) -> Result<(), Failure>) {
        let outcome = catch_unwind(AssertUnwindSafe(|| check(test)));
        let (name, counts) = (&test.name, self.counts.entry(test.kind.clone()).or_default());
        let failure = match (outcome, self.excluded.remove(name.as_str())) {
            (Ok(Ok(())), None) => return counts[0] += 1,
            (Ok(Err(_)), Some(reason)) => {
                println!("excluded {name}: {reason}");
                return counts[1] += 1;
            }
            (Ok(Ok(())), Some(_)) => "it is excluded, and passes".to_owned(),
            (Ok(Err(failure)), None) => failure.to_string(),
            (Err(_), _) => "it panicked".to_owned(),
        };
        counts[2] += 1;
        self.failures.push(format!("FAILED {name}: {failure}"));
    }

    /// Prints the counts, and asserts that nothing failed and that the suite has `total` tests.
    pub fn finish(self, suite: &str, total: usize) {
        for (kind, [passed, excluded, failed]) in &self.counts {
            println!("{suite}, {kind}: {passed} passed, {excluded} excluded, {failed} failed");
        }
        assert!(self.failures.is_empty(), "{}", self.failures.join("\n"));
        assert!(self.excluded.is_empty(), "no such tests: {:?}", self.excluded.keys());
        assert_eq!(self.counts.values().flatten().sum::<usize>(), total, "tests in {suite}");
    }
}
