//! A report as indented text.

use std::fmt::{self, Display, Formatter};

use super::Report;
use super::component::{ComponentReport, GraphReport};
use super::operator::OperatorReport;

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Planner: {}", self.planner)?;
        if !self.rewrites.is_empty() {
            writeln!(f, "Rewrites: {}", self.rewrites.join(", "))?;
        }
        for (index, report) in self.groups.iter().enumerate() {
            writeln!(f, "\nBasic graph pattern {}", index + 1)?;
            group(f, report)?;
        }
        writeln!(f, "\nPlan")?;
        operator(f, &self.plan, "  ", "  ")?;
        self.totals.map_or(Ok(()), |totals| {
            write!(f, "\nRead {} rows", totals.rows_read)?;
            if totals.spilled_bytes > 0 {
                write!(f, " and spilled {} bytes", totals.spilled_bytes)?;
            }
            writeln!(
                f,
                "; planning {:.3} ms, execution {:.3} ms",
                totals.planning_ms, totals.execution_ms
            )
        })
    }
}

fn group(f: &mut Formatter<'_>, group: &ComponentReport) -> fmt::Result {
    for pattern in &group.patterns {
        writeln!(f, "  {}  {}  ({} rows)", pattern.name, pattern.text, pattern.rows)?;
    }
    writeln!(f, "\nAtom collapse")?;
    for node in &group.collapse.nodes {
        write!(f, "  {}  {} {{{}}}", node.name, node.text, node.patterns.join(", "))?;
        let edges = group.collapse.edges.iter().filter(|edge| edge.ends[0] == node.name);
        let later: Vec<&str> = edges.map(|edge| edge.ends[1].as_str()).collect();
        writeln!(f, "{}{}", if later.is_empty() { "" } else { " -- " }, later.join(" "))?;
    }
    left_out(f, &group.collapse)?;
    writeln!(f, "\nJoin graph")?;
    for node in &group.join_graph.nodes {
        writeln!(f, "  {}  {} {{{}}}", node.name, node.text, node.patterns.join(", "))?;
    }
    for edge in &group.join_graph.edges {
        writeln!(f, "  {}  {}", edge.ends.join(" -- "), edge.label.join(", "))?;
    }
    left_out(f, &group.join_graph)?;
    if !group.search_notes.is_empty() {
        writeln!(f, "\nSearch: {}; {} steps", group.search_notes.join("; "), group.search_steps)?;
    }
    if !group.decisions.is_empty() {
        writeln!(f, "\nDecisions")?;
    }
    for decision in &group.decisions {
        write!(f, "  {} {}: {}", decision.point, decision.choice, decision.by)?;
        if decision.options > 1 {
            write!(f, " ({} options", decision.options)?;
            for filter in &decision.filters {
                write!(f, ", {} left {}", filter.rule, filter.left)?;
            }
            write!(f, ")")?;
        }
        writeln!(f)?;
    }
    Ok(())
}

fn left_out(f: &mut Formatter<'_>, graph: &GraphReport) -> fmt::Result {
    if graph.edges_left_out { writeln!(f, "  (further edges are left out)") } else { Ok(()) }
}

fn operator(f: &mut Formatter<'_>, node: &OperatorReport, first: &str, rest: &str) -> fmt::Result {
    writeln!(f, "{first}{}  [{}]", node.title(), node.figures())?;
    for (index, input) in node.inputs.iter().enumerate() {
        let (branch, trunk) =
            if index + 1 < node.inputs.len() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
        crate::deeper(|| {
            operator(f, input, &format!("{rest}{branch}"), &format!("{rest}{trunk}"))
        })?;
    }
    Ok(())
}
