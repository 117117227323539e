//! The report on one basic graph pattern: collapse, join graph and decisions.

use serde::Serialize;

use super::names::Names;
use super::operator::join_name;
use crate::collapse::{Collapse, Link, Node};
use crate::trace::{Choice, Decision, Trace};

/// Edges grow with the square of the nodes, and nobody reads more than these.
const MOST_EDGES: usize = 2000;

#[derive(Debug, Clone, Serialize)]
pub(super) struct ComponentReport {
    pub(super) patterns: Vec<PatternReport>,
    pub(super) collapse: GraphReport,
    pub(super) join_graph: GraphReport,
    pub(super) decisions: Vec<DecisionReport>,
    pub(super) search_notes: Vec<String>,
    pub(super) search_steps: usize,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct PatternReport {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) rows: u64,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct GraphReport {
    pub(super) nodes: Vec<NodeReport>,
    pub(super) edges: Vec<EdgeReport>,
    pub(super) edges_left_out: bool,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct NodeReport {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) is_variable: bool,
    pub(super) patterns: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct EdgeReport {
    pub(super) ends: [String; 2],
    pub(super) label: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct DecisionReport {
    /// `seed`, `scan`, `join`, `node` or `edge`.
    pub(super) point: &'static str,
    pub(super) choice: String,
    /// The rule that left one option, `tie-break`, `only option`, or a weight.
    pub(super) by: String,
    pub(super) options: usize,
    pub(super) filters: Vec<FilterReport>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct FilterReport {
    pub(super) rule: String,
    pub(super) left: usize,
}

fn pattern_name(index: usize) -> String {
    format!("P{}", index + 1)
}

fn node_name(index: usize) -> String {
    format!("n{}", index + 1)
}

impl ComponentReport {
    pub(super) fn new(trace: &Trace, names: Names<'_>) -> Self {
        let patterns: Vec<_> = trace.patterns.iter().map(|(pattern, _)| pattern.clone()).collect();
        let collapse = Collapse::of(&patterns);
        let listed =
            trace.patterns.iter().enumerate().map(|(index, (pattern, rows))| PatternReport {
                name: pattern_name(index),
                text: names.pattern(pattern),
                rows: *rows as u64,
            });
        Self {
            patterns: listed.collect(),
            search_notes: trace.notes.clone(),
            search_steps: trace.steps,
            collapse: GraphReport::new(&collapse, &Vec::from_iter(0..collapse.nodes.len()), names),
            join_graph: GraphReport::new(&collapse, &trace.seeds, names),
            decisions: trace
                .decisions
                .iter()
                .map(|made| DecisionReport::new(made, names))
                .collect(),
        }
    }
}

impl GraphReport {
    fn new(collapse: &Collapse<'_>, nodes: &[usize], names: Names<'_>) -> Self {
        let node = |&index: &usize| {
            let node = &collapse.nodes[index];
            let (text, is_variable) = match *node {
                Node::Atom(atom, _) => (names.seed(atom), false),
                Node::Variable(var, _) => (names.var(var), true),
            };
            let patterns = node.patterns().iter().copied().map(pattern_name).collect();
            NodeReport { name: node_name(index), text, is_variable, patterns }
        };
        let link = |link: &Link| {
            let [a, b] = link.patterns.map(pattern_name);
            let [here, there] = link.roles;
            format!("{} {a}.{}={b}.{}", names.var(link.var), here.letter(), there.letter())
        };
        let mut edges = collapse.edges(nodes).map(|(ends, label)| EdgeReport {
            ends: ends.map(node_name),
            label: label.iter().map(link).collect(),
        });
        Self {
            nodes: nodes.iter().map(node).collect(),
            edges: edges.by_ref().take(MOST_EDGES).collect(),
            edges_left_out: edges.next().is_some(),
        }
    }
}

impl DecisionReport {
    fn new(Decision { choice, options, filters }: &Decision, names: Names<'_>) -> Self {
        let (point, text) = match choice {
            &Choice::Seed { pattern, atom } => {
                ("seed", format!("{} through {}", pattern_name(pattern), names.seed(atom)))
            }
            &Choice::Scan { pattern, bucket } => {
                let from = bucket.map(|bucket| format!(" from {bucket}")).unwrap_or_default();
                ("scan", pattern_name(pattern) + &from)
            }
            Choice::Join { patterns, join } => {
                let how = join.as_ref().map(|join| format!(", {}", join_name(join)));
                ("join", patterns.map(pattern_name).join(" with ") + &how.unwrap_or_default())
            }
            Choice::Weight { point, patterns, .. } => {
                (*point, Vec::from_iter(patterns.iter().copied().map(pattern_name)).join(" with "))
            }
        };
        let by = match (choice, filters.last()) {
            (Choice::Weight { weight, .. }, _) => weight,
            (_, Some((rule, 1))) => rule.as_str(),
            _ if *options == 1 => "only option",
            _ => "tie-break",
        };
        let filters =
            filters.iter().map(|(rule, left)| FilterReport { rule: rule.clone(), left: *left });
        Self {
            point,
            choice: text,
            by: by.to_owned(),
            options: *options,
            filters: filters.collect(),
        }
    }
}
