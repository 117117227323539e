//! Whether all planners gave the same answers.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::Results;
use crate::results::{Case, Check};

impl Results {
    /// A line for each query on which two runs gave different answers.
    pub fn disagreements(&self) -> Vec<String> {
        self.cases.iter().filter_map(disagreement).collect()
    }
}

fn disagreement(case: &Case) -> Option<String> {
    let mut answers = BTreeMap::<_, Vec<&str>>::new();
    for trial in case.trials.iter().chain(&case.orders) {
        for run in &trial.runs {
            let hash = (case.check == Check::Rows).then_some(&run.answer_hash);
            answers.entry((run.rows, hash)).or_default().push(&trial.planner);
        }
    }
    (answers.len() > 1 && case.check != Check::Nothing).then(|| {
        let mut sides = answers.iter().map(|((rows, _), planners)| {
            format!("{rows} rows from {}", planners.iter().dedup().join(" "))
        });
        let (query, dataset, size) = (&case.query, &case.dataset, &case.size);
        format!("{query} on {dataset} {size}: {}", sides.join(", against "))
    })
}
