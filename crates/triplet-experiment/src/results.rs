//! What an experiment found. Serialised, this is `results.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::shape::Shape;

/// Every measurement of an experiment, and the conditions under which it was made.
#[derive(Serialize)]
pub struct Results {
    pub(crate) experiment: String,
    pub(crate) version: &'static str,
    pub(crate) is_optimised_build: bool,
    pub(crate) hardware: Hardware,
    pub(crate) seed: u64,
    pub(crate) repeats: usize,
    pub(crate) cache: Cache,
    pub(crate) timeout_ms: f64,
    pub(crate) memory_bytes: Option<usize>,
    pub(crate) planners: Vec<String>,
    /// What a reader must know to trust the figures.
    pub(crate) notes: Vec<String>,
    pub(crate) cases: Vec<Case>,
}

#[derive(Serialize)]
pub(crate) struct Hardware {
    pub(crate) processor: Option<String>,
    pub(crate) cores: usize,
    pub(crate) memory_bytes: Option<u64>,
    pub(crate) system: String,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cache {
    #[default]
    Warm,
    Cold,
}

/// One query on one size of one data set.
#[derive(Serialize)]
pub(crate) struct Case {
    pub(crate) dataset: String,
    pub(crate) size: String,
    pub(crate) triples: u64,
    pub(crate) query: String,
    pub(crate) text: String,
    pub(crate) shape: Shape,
    pub(crate) is_selective: bool,
    pub(crate) check: Check,
    /// One for each planner, in their order.
    pub(crate) trials: Vec<Trial>,
    /// One for each join order of the plan space. They keep no plan.
    pub(crate) orders: Vec<Trial>,
}

/// How far SPARQL settles a query's answer, and so what planners must agree on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Check {
    Rows,
    Count,
    Nothing,
}

/// One planner on one case.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub(crate) planner: String,
    pub(crate) outcome: Outcome,
    /// Why it did not finish.
    pub(crate) message: Option<String>,
    /// The repeats that finished. The first that does not ends the trial.
    pub(crate) runs: Vec<Run>,
    pub(crate) joins: BTreeMap<String, usize>,
    /// Equal for equal plans.
    pub(crate) plan_hash: String,
    /// Each operator before its inputs.
    pub(crate) plan: Vec<Operator>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Ok,
    Timeout,
    /// Past the memory budget, or another limit.
    Limit,
}

impl Outcome {
    pub(crate) fn name(self) -> &'static str {
        ["ok", "timeout", "limit"][self as usize]
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Run {
    pub(crate) planning_ms: f64,
    pub(crate) execution_ms: f64,
    pub(crate) rows: u64,
    pub(crate) answer_hash: String,
    /// The rows that all joins gave.
    pub(crate) intermediate_rows: u64,
    pub(crate) rows_read: u64,
    pub(crate) peak_memory_bytes: Option<u64>,
    pub(crate) spilled_bytes: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Operator {
    pub(crate) depth: usize,
    pub(crate) operator: String,
    pub(crate) detail: String,
    pub(crate) estimated_rows: u64,
    pub(crate) actual_rows: Option<u64>,
}

impl Operator {
    pub(crate) fn is_join(&self) -> bool {
        self.operator.ends_with(" join") || self.operator == "cross product"
    }
}
