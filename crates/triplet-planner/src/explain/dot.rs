//! A report as a Graphviz drawing.

use super::Report;
use super::component::GraphReport;
use super::operator::OperatorReport;

impl Report {
    /// The collapse, the join graph and the plan in Graphviz's language.
    pub fn to_dot(&self) -> String {
        let mut out = "digraph explain {\n  node [shape=box];\n".to_owned();
        for (index, group) in self.groups.iter().enumerate() {
            graph(&mut out, &format!("collapse{index}"), "Atom collapse", &group.collapse, false);
            graph(&mut out, &format!("joins{index}"), "Join graph", &group.join_graph, true);
        }
        out += &format!(
            "  subgraph cluster_plan {{\n    label={};\n",
            quoted(&format!("Plan by {}", self.planner))
        );
        operator(&mut out, &self.plan, &mut 0);
        out + "  }\n}\n"
    }
}

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace('\n', "\\n"))
}

fn graph(out: &mut String, id: &str, title: &str, graph: &GraphReport, labelled: bool) {
    *out += &format!("  subgraph cluster_{id} {{\n    label={};\n", quoted(title));
    for node in &graph.nodes {
        let label = quoted(&format!("{}\n{}", node.text, node.patterns.join(", ")));
        let shape = if node.is_variable { "ellipse" } else { "box" };
        *out += &format!("    {id}_{} [label={label}, shape={shape}];\n", node.name);
    }
    for edge in &graph.edges {
        let [a, b] = &edge.ends;
        let label = quoted(&edge.label.join("\n"));
        let attribute = if labelled { "label" } else { "tooltip" };
        *out += &format!("    {id}_{a} -> {id}_{b} [dir=none, {attribute}={label}];\n");
    }
    *out += "  }\n";
}

fn operator(out: &mut String, node: &OperatorReport, next: &mut usize) {
    let id = *next;
    *next += 1;
    let label = quoted(&format!("{}\n{}", node.title(), node.figures()));
    *out += &format!("    plan{id} [label={label}];\n");
    for input in &node.inputs {
        *out += &format!("    plan{id} -> plan{next} [dir=back];\n");
        operator(out, input, next);
    }
}
