//! What an experiment reads from an explanation's JSON.

use serde::Deserialize;
use triplet::Explanation;

use crate::results::{Check, Operator, Run};
use crate::shape::Pattern;
use crate::{Error, Result};

#[derive(Deserialize)]
pub(super) struct Explained {
    groups: Vec<Group>,
    plan: Node,
    totals: Option<Totals>,
}

#[derive(Deserialize)]
struct Group {
    patterns: Vec<PatternText>,
}

#[derive(Deserialize)]
struct PatternText {
    text: String,
}

#[derive(Deserialize)]
struct Node {
    operator: String,
    detail: String,
    estimated_rows: u64,
    actual_rows: Option<u64>,
    inputs: Vec<Node>,
}

#[derive(Deserialize)]
struct Totals {
    planning_ms: f64,
    execution_ms: f64,
    rows_read: u64,
    spilled_bytes: u64,
}

impl Explained {
    pub(super) fn of(explanation: &Explanation) -> Result<Self> {
        let json = explanation.to_json();
        let mut reader = serde_json::Deserializer::from_str(&json);
        // A left-deep plan is as deep as its query is long.
        reader.disable_recursion_limit();
        Self::deserialize(serde_stacker::Deserializer::new(&mut reader))
            .map_err(|error| Error::Input(format!("cannot read a plan: {error}")))
    }

    /// The patterns of each basic graph pattern. A literal is cut at its first space or comma.
    pub(super) fn patterns(&self) -> Vec<Vec<Pattern>> {
        let terms = |pattern: &PatternText| {
            let mut words = pattern.text.split(' ').map(|word| word.trim_end_matches(','));
            [(); 3].map(|()| words.next().unwrap_or_default().to_owned())
        };
        self.groups.iter().map(|group| group.patterns.iter().map(terms).collect()).collect()
    }

    pub(super) fn operators(&self) -> Vec<Operator> {
        let (mut operators, mut stack) = (Vec::new(), vec![(&self.plan, 0)]);
        while let Some((node, depth)) = stack.pop() {
            stack.extend(node.inputs.iter().rev().map(|input| (input, depth + 1)));
            operators.push(Operator {
                depth,
                operator: node.operator.clone(),
                detail: node.detail.clone(),
                estimated_rows: node.estimated_rows,
                actual_rows: node.actual_rows,
            });
        }
        operators
    }

    /// The figures of the run, except for its answer's hash and its memory.
    pub(super) fn run(&self) -> Run {
        let Some(totals) = &self.totals else { return Run::default() };
        let joins = self.operators().into_iter().filter(Operator::is_join);
        Run {
            planning_ms: totals.planning_ms,
            execution_ms: totals.execution_ms,
            rows: self.plan.actual_rows.unwrap_or(0),
            intermediate_rows: joins.filter_map(|join| join.actual_rows).sum(),
            rows_read: totals.rows_read,
            spilled_bytes: totals.spilled_bytes,
            ..Run::default()
        }
    }

    /// What two correct runs of the query must agree on. A choice that SPARQL leaves open spoils
    /// the rows, and the count too if something may select by it.
    pub(super) fn check(&self, text: &str) -> Check {
        const OPEN: [&str; 5] = ["RAND(", "UUID(", "NOW(", "SAMPLE(", "GROUP_CONCAT("];
        let words = text.split_whitespace().collect::<Vec<_>>();
        let is_reduced = |pair: &[&str]| pair.join(" ").to_uppercase().ends_with("SELECT REDUCED");
        if words.windows(2).any(is_reduced) {
            return Check::Nothing;
        }
        let operators = self.operators();
        let is_open = |it: &&Operator| {
            it.operator == "slice" || OPEN.iter().any(|call| it.detail.contains(call))
        };
        let keeps_count = |it: &Operator| {
            let sorts = ["sort", "top-k sort", "ordered prefix", "in order"];
            ["slice", "project", "extend", "exchange", "materialize"]
                .iter()
                .chain(&sorts)
                .any(|name| it.operator == *name)
        };
        // The operators from the root down to the first that may drop or merge rows.
        let top = operators.iter().take_while(|it| keeps_count(it)).count();
        let is_safe = |(place, it): (usize, &Operator)| {
            place < top || (place == top && it.operator.ends_with(" group"))
        };
        let open = operators.iter().enumerate().filter(|(_, it)| is_open(it));
        open.map(|it| if is_safe(it) { Check::Count } else { Check::Nothing })
            .max()
            .unwrap_or(Check::Rows)
    }
}
