//! The report on one operator and its inputs.

use serde::Serialize;

use super::Actual;
use super::names::Names;
use crate::Plan;
use crate::plan::{Join, Method, Step};

#[derive(Debug, Clone, Serialize)]
pub(super) struct OperatorReport {
    pub(super) operator: String,
    pub(super) detail: String,
    pub(super) columns: Vec<String>,
    pub(super) order: Vec<String>,
    pub(super) estimated_rows: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) actual_rows: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time_ms: Option<f64>,
    pub(super) inputs: Vec<Self>,
}

pub(super) fn join_name(join: &Join) -> String {
    match join.method {
        Method::Merge => "merge join",
        Method::Hash if join.keys.is_empty() => "cross product",
        Method::Hash => "hash join",
    }
    .to_owned()
}

fn describe(plan: &Plan, names: Names<'_>) -> (String, String) {
    let (operator, detail) = match &plan.step {
        Step::Scan(pattern, bucket) => ("scan", format!("{bucket} {}", names.pattern(pattern))),
        Step::Table(table) => ("table", names.vars(table.vars.iter().copied())),
        Step::Join(join) => return (join_name(join), names.vars(join.keys.iter().copied())),
        Step::Project => ("project", names.vars(plan.vars())),
        Step::Distinct => ("distinct", String::new()),
        Step::Slice { offset, limit: None } => ("slice", format!("offset {offset}")),
        Step::Slice { offset, limit: Some(n) } => ("slice", format!("offset {offset} limit {n}")),
        Step::Count => ("count", names.vars(plan.vars())),
    };
    (operator.to_owned(), detail)
}

impl OperatorReport {
    pub(super) fn new(
        plan: &Plan,
        names: Names<'_>,
        actual: &dyn Fn(&Plan) -> Option<Actual>,
    ) -> Self {
        let ((operator, detail), done) = (describe(plan, names), actual(plan));
        Self {
            operator,
            detail,
            columns: plan.vars().map(|var| names.var(var)).collect(),
            order: plan.order.iter().map(|&var| names.var(var)).collect(),
            estimated_rows: plan.rows.round() as u64,
            actual_rows: done.map(|done| done.rows),
            time_ms: done.map(|done| done.time.as_secs_f64() * 1e3),
            inputs: plan.inputs.iter().map(|input| Self::new(input, names, actual)).collect(),
        }
    }

    pub(super) fn title(&self) -> String {
        format!("{} {}", self.operator, self.detail).trim_end().to_owned()
    }

    pub(super) fn figures(&self) -> String {
        let mut text = format!("estimated {}", self.estimated_rows);
        if let Some((rows, time)) = self.actual_rows.zip(self.time_ms) {
            text += &format!(", actual {rows}, {time:.3} ms");
        }
        if !self.order.is_empty() {
            text += &format!(", sorted by {}", self.order.join(" "));
        }
        text
    }
}
