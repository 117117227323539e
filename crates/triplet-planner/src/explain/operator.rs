//! The report on one operator and its inputs.

use serde::Serialize;

use super::Actual;
use super::names::Names;
use crate::Plan;
use crate::clause::{JoinKind, SortKey};
use crate::physical::{Extension, Grouping, Join, Method, Partitioning, Step};

#[derive(Debug, Clone, Serialize)]
pub(super) struct OperatorReport {
    pub(super) operator: String,
    pub(super) detail: String,
    pub(super) columns: Vec<String>,
    pub(super) order: Vec<String>,
    pub(super) partitioning: &'static str,
    pub(super) estimated_rows: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) actual_rows: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time_ms: Option<f64>,
    /// Whether it outgrew the memory budget, and so sorted its rows on disk instead.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) spilled: bool,
    pub(super) inputs: Vec<Self>,
}

pub(super) fn join_name(join: &Join) -> String {
    let method = match join.method {
        Method::Hash if !join.bands.is_empty() => "band",
        Method::Hash if join.keys.is_empty() && join.kind == JoinKind::Inner => {
            return "cross product".to_owned();
        }
        Method::Intersect(_) => return "intersection join".to_owned(),
        Method::Merge => "merge",
        Method::Hash => "hash",
        Method::Lookup => "lookup",
        Method::Bind(_) => "bind",
    };
    let kind = match join.kind {
        JoinKind::Inner => "",
        JoinKind::Left => "left ",
        JoinKind::Semi => "semi ",
        JoinKind::Anti => "anti ",
        JoinKind::Minus(_) => "minus ",
        JoinKind::Mark(_) => "mark ",
        JoinKind::Count(_) => "count ",
        JoinKind::LeftCount(_) => "left count ",
    };
    format!("{method} {kind}join")
}

fn join_detail(join: &Join, names: Names<'_>) -> String {
    let mut words: Vec<String> = join.keys.iter().map(|&var| names.var(var)).collect();
    if let Method::Intersect(var) = join.method {
        words.push(format!("for {}", names.var(var)));
    }
    if let JoinKind::Mark(var) | JoinKind::Count(var) | JoinKind::LeftCount(var) = join.kind {
        words.push(format!("as {}", names.var(var)));
    }
    words.extend(
        join.condition.iter().map(|condition| format!("if {}", names.expression(condition))),
    );
    words.join(" ")
}

fn sort_keys(keys: &[SortKey], names: Names<'_>) -> String {
    let key = |key: &SortKey| match key.descending {
        true => format!("DESC({})", names.var(key.var)),
        false => names.var(key.var),
    };
    Vec::from_iter(keys.iter().map(key)).join(" ")
}

fn grouping_detail(grouping: &Grouping, names: Names<'_>) -> String {
    let keys = grouping.keys.iter().map(|&var| names.var(var));
    Vec::from_iter(keys.chain(grouping.aggregates.iter().map(|it| names.aggregate(it)))).join(" ")
}

fn describe(plan: &Plan, names: Names<'_>) -> (String, String) {
    let spaced = |words: &mut dyn Iterator<Item = String>| Vec::from_iter(words).join(" ");
    let (operator, detail) = match &plan.step {
        Step::Scan(pattern, bucket) => ("scan", format!("{bucket} {}", names.pattern(pattern))),
        Step::Walk(walk) => {
            (if walk.is_shared { "shared walk" } else { "walk" }, names.path(&walk.path))
        }
        Step::MultiwayJoin(order) => ("multiway join", names.vars(order.iter().copied())),
        Step::Fallback(None) => ("fallback", String::new()),
        Step::Fallback(Some(trial)) => {
            ("fallback", format!("unless {} rows come soon", trial.rows))
        }
        Step::OrderClass { var, of } => {
            ("extend", format!("{}=class of {}", names.var(*var), names.var(*of)))
        }
        Step::TopWithTies(key, first) => {
            ("top-k sort", format!("{} top {first} with ties", sort_keys(&[*key], names)))
        }
        Step::Table(table) => ("table", names.vars(table.vars.iter().copied())),
        Step::Outer(_) => ("outer rows", names.vars(plan.vars())),
        Step::Join(join) => return (join_name(join), join_detail(join, names)),
        Step::Union => ("union", String::new()),
        Step::Filter(condition) => ("filter", names.expression(condition)),
        Step::Extend(Extension { var, value, .. }) => {
            ("extend", format!("{}={}", names.var(*var), names.expression(value)))
        }
        Step::ValueKeys(keys) => {
            ("extend", format!("{}=key of {}", names.var(keys.var), names.var(keys.of)))
        }
        Step::Project => ("project", names.vars(plan.vars())),
        Step::HashDistinct => ("hash distinct", String::new()),
        Step::SortedDistinct => ("sorted distinct", String::new()),
        Step::Materialize { .. } => ("materialize", String::new()),
        Step::Exchange => ("exchange", String::new()),
        Step::Slice(slice) => {
            let limit = slice.limit.map(|limit| format!("limit {limit}"));
            let per = slice.per.iter().map(|&var| format!("per {}", names.var(var)));
            (
                "slice",
                spaced(
                    &mut [format!("offset {}", slice.offset)].into_iter().chain(limit).chain(per),
                ),
            )
        }
        Step::InOrder(var) => ("in order", names.var(*var)),
        Step::OrderedPrefix(var, first) => {
            ("ordered prefix", format!("{} top {first}", names.var(*var)))
        }
        Step::Sort(keys) => ("sort", sort_keys(keys, names)),
        Step::TopK(keys, first) => {
            ("top-k sort", format!("{} top {first}", sort_keys(keys, names)))
        }
        Step::HashAggregate(grouping) => ("hash group", grouping_detail(grouping, names)),
        Step::SortedAggregate(grouping) => ("sorted group", grouping_detail(grouping, names)),
        Step::CountScan(pattern, bucket, grouping) => {
            let grouping = grouping_detail(grouping, names);
            ("count scan", format!("{bucket} {} by {grouping}", names.pattern(pattern)))
        }
        Step::Service(service) => (
            if service.silent { "silent service" } else { "service" },
            names.slot(service.endpoint),
        ),
        Step::Unfold(..) => ("unfold", names.vars(plan.vars())),
    };
    (operator.to_owned(), detail)
}

impl OperatorReport {
    pub(super) fn new(
        plan: &Plan,
        names: Names<'_>,
        actual: &dyn Fn(&Plan) -> Option<Actual>,
    ) -> Self {
        let (operator, detail) = describe(plan, names);
        let done = actual(plan);
        let spilled = done.is_some_and(|done| done.spilled);
        let shown = if matches!(plan.step, Step::Fallback(_)) && !spilled { 1 } else { usize::MAX };
        Self {
            operator,
            detail,
            columns: plan.vars().map(|var| names.var(var)).collect(),
            order: plan.order.iter().map(|&var| names.var(var)).collect(),
            partitioning: match plan.partitioning {
                Partitioning::Single => "single",
                Partitioning::Batches => "batches",
                Partitioning::Rows => "rows",
                Partitioning::Keys => "keys",
            },
            spilled,
            estimated_rows: plan.rows.round() as u64,
            actual_rows: done.map(|done| done.rows),
            time_ms: done.map(|done| done.time.as_secs_f64() * 1e3),
            inputs: plan
                .inputs
                .iter()
                .take(shown)
                .map(|input| crate::deeper(|| Self::new(input, names, actual)))
                .collect(),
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
        if self.spilled {
            text += ", spilled";
        }
        if !self.order.is_empty() {
            text += &format!(", sorted by {}", self.order.join(" "));
        }
        text
    }
}
