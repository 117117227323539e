//! `triplet explain`.

use serde_json::Value;

use crate::shell::Shell;

const CHAIN: &str = "PREFIX : <http://example.org/>
    SELECT * { ?city :liesOn ?river . ?river :flowsInto :NorthSea }";

#[test]
fn shows_the_collapse_the_join_graph_the_rules_and_the_plan() {
    let text = Shell::new().data(&["explain", "rivers.nt", CHAIN, "--planner", "a3"]);
    for part in ["Planner: a3", "Atom collapse", "Join graph", "NorthSea>: S1", "join ?river"] {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
    assert!(!text.contains("actual"), "{text}");
}

#[test]
fn analyze_adds_actual_rows_in_each_format() {
    let shell = Shell::with_store("rivers.nt");
    let plan = |format| shell.data(&["explain", "store", CHAIN, "--analyze", "--format", format]);
    assert!(plan("text").contains("actual 4"));
    assert_eq!(plan("json").parse::<Value>().unwrap()["plan"]["actual_rows"], 4);
    let dot = plan("dot");
    assert!(dot.contains("graph ") && dot.contains("actual 4") && dot.ends_with("}\n"), "{dot}");
}
