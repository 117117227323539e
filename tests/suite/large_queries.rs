//! Generated queries run, or are refused by name, on a thread with the default stack.

use triplet::{Error, Query, Result};
use triplet_tests::stores::{PREFIXES, store_of, trig};

use crate::answers::{numbered, rows};

/// Parses and runs a pattern over a ring of 300 nodes, and counts its solutions.
fn count(pattern: String, planner: &'static str) -> Result<usize> {
    let work = move || {
        let ring = numbered(":n# :next :n% ; :size # ; :p# # .", " ", 299) + ":n299 :next :n0 .";
        let query = Query::parse(&format!("{PREFIXES}SELECT * {{ {pattern} }}"))?;
        let (store, query) = (store_of(&trig(&ring)), query.planner(planner.parse()?));
        Ok(rows(&store, &query)?.len())
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap()
}

fn nested(open: &str, inner: &str, close: &str, levels: usize) -> String {
    format!("{} {inner} {}", numbered(open, " ", levels), close.repeat(levels))
}

#[test]
fn a_thousand_union_branches() {
    let union = numbered("{ ?s :p# ?o }", " UNION ", 1_000);
    assert_eq!(count(format!("?s :next ?t {{ {union} }}"), "auto").unwrap(), 299);
    let union = numbered("{ ?s :size # ; :next ?t }", " UNION ", 1_000);
    assert_eq!(count(union, "auto").unwrap(), 299);
}

#[test]
fn a_hundred_thousand_rows_of_values() {
    let values = numbered("(:n# #)", " ", 100_000);
    assert_eq!(count(format!("VALUES (?s ?o) {{ {values} }} ?s :size ?o"), "auto").unwrap(), 299);
}

#[test]
fn thousands_of_variables_in_a_row_and_as_sort_keys() {
    let names = numbered("?v#", " ", 4_000);
    let values = format!("VALUES ({names}) {{ ({}) }}", numbered("#", " ", 4_000));
    assert_eq!(
        count(format!("SELECT * {{ {values} }} ORDER BY {names} {names}"), "auto").unwrap(),
        1
    );
}

#[test]
fn two_hundred_patterns() {
    for planner in ["auto", "d2"] {
        assert_eq!(count(numbered("?v# :next ?v% .", " ", 200), planner).unwrap(), 300);
    }
    assert_eq!(count(numbered("?s :size ?v# .", " ", 200), "auto").unwrap(), 299);
}

#[test]
fn long_rows_of_operators() {
    for (item, length) in [
        ("OPTIONAL { ?s :p# ?o# }", 300),
        ("MINUS { ?s :p# 'x' }", 900),
        ("BIND(?v + # AS ?b#)", 900),
        ("FILTER NOT EXISTS { ?s :p# 'x' }", 300),
        ("FILTER(?v != -%)", 1_000),
    ] {
        let pattern = format!("?s :size ?v {}", numbered(item, " ", length));
        assert_eq!(count(pattern, "auto").unwrap(), 299, "{item}");
    }
    for (item, between, length) in [("?v = #", " || ", 5_000), ("?v + 1", " + ", 450)] {
        let pattern = format!("?s :size ?v FILTER({})", numbered(item, between, length));
        assert_eq!(count(pattern, "auto").unwrap(), 299, "{item}");
    }
}

#[test]
fn deep_nests_of_operators() {
    for (open, close) in [
        ("?v# :next ?v% OPTIONAL {", "}"),
        ("?v# :next ?v% FILTER EXISTS {", "}"),
        ("{ SELECT DISTINCT ?s {", "} ORDER BY ?s }"),
        ("{ ?s :none # } UNION {", "}"),
    ] {
        let inner = if open.contains("?v") { "" } else { "?s :next ?o" };
        assert_eq!(count(nested(open, inner, close, 100), "auto").unwrap(), 300, "{open}");
    }
    let text = nested("SUBSTR(", "STR(?o)", ", 1)", 250);
    assert_eq!(count(format!("?s :size ?o FILTER({text} = '7')"), "auto").unwrap(), 1);
}

#[test]
fn a_query_past_a_limit_is_refused_by_name() {
    for (pattern, limit) in [
        (nested("{", "", "}", 20_000), "256"),
        (numbered("OPTIONAL { ?s :p ?o# }", " ", 1_001), "1000"),
        (numbered("?v# :next ?v% .", " ", 513), "512"),
        (format!("?s {} ?o", numbered(":next", "/", 3_000)), "512"),
        (format!("?s ({})+ ?o", numbered(":p#/:q", "|", 1_100)), "2048"),
        (format!("?s :size ?o {}", numbered("FILTER EXISTS { ?s :p# ?o }", " ", 1_600)), "1500"),
        (format!("VALUES ({}) {{}}", numbered("?v#", " ", 30_000)), "5000"),
        (format!("SELECT * {{ ?s ?p ?o }} ORDER BY {}", numbered("(?o + #)", " ", 30_000)), "1500"),
        (format!("?s ?p ?o FILTER({})", numbered("?o != #", " && ", 100_000)), "1500"),
        (format!("?s ?p ?o FILTER({})", numbered("EXISTS { ?s ?p # }", " || ", 50_000)), "1500"),
    ] {
        let outcome = count(pattern, "auto");
        let is_named = matches!(&outcome, Err(Error::Limit(message)) if message.contains(limit));
        assert!(is_named, "{limit}: {outcome:?}");
    }
}
