//! `triplet stats`.

use serde_json::{Value, json};

use crate::shell::Shell;

#[test]
fn counts_as_text_and_as_json() {
    let shell = Shell::with_store("cities.nq");
    let text = shell.data(&["stats", "store"]);
    let document: Value = shell.data(&["stats", "store", "--format", "json"]).parse().unwrap();
    let counts = [("triples", 12), ("subjects", 7), ("predicates", 4), ("named_graphs", 2)];
    for (name, count) in counts {
        assert_eq!(document[name], count, "{name}");
        assert!(text.contains(&format!("{:<14}{count}\n", name.replace('_', " "))), "{text}");
    }
    let lies_on =
        json!({"iri": "http://example.org/liesOn", "triples": 4, "subjects": 4, "objects": 3});
    assert!(document["by_predicate"].as_array().unwrap().contains(&lies_on), "{document}");
    assert!(text.contains("<http://example.org/liesOn>"), "{text}");
}
