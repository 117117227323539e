//! Plans, and the choices behind them, for people to read.
//!
//! A [`Report`] is the plan with every id spelt out. Text, JSON and Graphviz are three prints of it.

mod component;
mod dot;
mod expression;
mod names;
mod operator;
mod text;

use std::time::Duration;

use serde::Serialize;

use self::component::ComponentReport;
use self::names::Names;
use self::operator::OperatorReport;
use crate::{Plan, Planner, QueryPlan};

/// What one operator did when it was run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Actual {
    /// The rows that it gave.
    pub rows: u64,
    /// The time in it and its inputs, summed over threads.
    pub time: Duration,
    /// Whether it outgrew the memory budget.
    pub spilled: bool,
}

/// What a whole query did when it was run.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Totals {
    /// Rows of buckets that were read.
    pub rows_read: u64,
    /// Bytes written to temporary files.
    pub spilled_bytes: u64,
    /// Time to translate and plan.
    pub planning_ms: f64,
    /// Time to produce all rows as ids.
    pub execution_ms: f64,
}

/// A plan and how it was chosen.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    planner: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rewrites: Vec<&'static str>,
    groups: Vec<ComponentReport>,
    plan: OperatorReport,
    /// Present if the query was run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub totals: Option<Totals>,
}

impl Report {
    /// Describes a plan. `actual` says what each operator did, if it was run.
    pub fn new(
        query: &QueryPlan,
        planner: &Planner,
        actual: &dyn Fn(&Plan) -> Option<Actual>,
    ) -> Self {
        let names = Names(query);
        Self {
            planner: planner.to_string(),
            rewrites: query.rewrites.names(),
            groups: query.traces.iter().map(|trace| ComponentReport::new(trace, names)).collect(),
            plan: OperatorReport::new(&query.root, names, actual),
            totals: None,
        }
    }

    /// The report as a JSON document.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }
}
