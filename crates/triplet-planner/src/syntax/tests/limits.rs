//! Large and deep queries, on the 2 MB stack of a test's thread. An exponential parse of the nested
//! ones would not end.

use super::super::limits::{MAX_BYTES, MAX_NESTING};
use super::{PROLOGUE, algebra, parse_query};
use crate::{PlanError, Result};

fn parse(query: &str) -> Result<()> {
    parse_query(&format!("{PROLOGUE}{query}"), None).map(drop)
}

/// `count` copies of `item`, with each `#` replaced by the copy's number.
fn chain(item: &str, between: &str, count: usize) -> String {
    (0..count).map(|n| item.replace('#', &n.to_string())).collect::<Vec<_>>().join(between)
}

#[test]
fn generated_queries_parse() {
    for query in [
        format!("SELECT * {{ {} }}", chain("{ ?s :p# ?o }", " UNION ", 10_000)),
        format!("ASK {{ VALUES (?a ?b) {{ {} }} }}", chain("(:a# #)", " ", 100_000)),
        format!("ASK {{ FILTER({}) }}", chain("?a = #", " || ", 10_000)),
        format!("ASK {{ FILTER(?a IN ({})) }}", chain("#", ", ", 10_000)),
        format!("ASK {{ {} }}", chain("FILTER(?a != #)", " ", 10_000)),
        format!("ASK {{ ?s {} ?o }}", chain(":p#", "|", 10_000)),
        format!("ASK {{ ?s {} ?o }}", chain(":p#", "/", 3_000)),
        format!("ASK {{ {} }}", chain("?s :p+ ?o#", " . ", 512)),
        format!("ASK {{ {} }}", chain("OPTIONAL { ?s :p ?o# } BIND(1 AS ?b#) MINUS {}", " ", 330)),
        format!("SELECT {} {{}}", chain("(SUM(?a + #) AS ?n#)", " ", 900)),
    ] {
        parse(&query).unwrap_or_else(|error| panic!("{}: {error}", &query[..50]));
    }
}

#[test]
fn balancing_keeps_the_order() {
    for query in [
        format!("ASK {{ {} }}", chain("{ ?s :n# ?o }", " UNION ", 1_234)),
        format!("ASK {{ FILTER({}) }}", chain(":n#", " && ", 1_234)),
        format!("ASK {{ ?s {} ?o }}", chain(":n#", "|", 1_234)),
    ] {
        let algebra = algebra(&query);
        let numbers = algebra.split("<e:n").skip(1).map(|rest| rest.split('>').next().unwrap());
        assert!(numbers.map(|number| number.parse::<usize>().unwrap()).eq(0..1_234));
    }
}

#[test]
fn nesting_is_linear_with_and_without_a_fault() {
    let expression = ("ASK { FILTER(", "1", "1 1", ") }");
    let group = ("ASK { ", "", "?s", " }");
    for ((start, sound, faulty, end), open, close) in [
        (expression, "(", ")"),
        (expression, "SUBSTR(", ", 1)"),
        (expression, "REGEX(", ", 'a')"),
        (expression, "REPLACE(", ", 'a', 'b')"),
        (expression, "BNODE(", ")"),
        (expression, "IF(1, 2, ", ")"),
        (expression, ":f(", ")"),
        (expression, "!(", ")"),
        (expression, "!STR(", ")"),
        (expression, "1 NOT IN (", ")"),
        (group, "{", "}"),
        (group, "?s ?p ?o OPTIONAL {", "}"),
        (group, "{} UNION {", "}"),
        (group, "SERVICE SILENT :s {", "}"),
        (group, "SELECT * {", "}"),
        (group, "FILTER(!EXISTS {", "})"),
        (group, "FILTER :f(EXISTS {", "})"),
        (group, "FILTER REGEX(EXISTS {", "}, 'a')"),
        (group, "SELECT (1 AS ?n) {} GROUP BY :f(EXISTS {", "})"),
        (group, "SELECT * {} ORDER BY :f(EXISTS {", "})"),
        (group, "SELECT (COUNT(DISTINCT EXISTS {", "}) AS ?n) {}"),
        (("ASK { ?s :p ", "1", ";", " }"), "[ :p ", "]"),
        (("ASK { ", "1", ";", " }"), "(", ")"),
        (("ASK { ?s ", ":p", ":p|", " ?o }"), "^(", ")*"),
    ] {
        let levels = (MAX_NESTING.most - 2) / open.matches(['(', '[', '{']).count();
        let nest = |inner, n| [start, &open.repeat(n), inner, &close.repeat(n), end].concat();
        parse(&nest(sound, levels)).unwrap_or_else(|error| panic!("{open}: {error}"));
        assert!(matches!(parse(&nest(faulty, levels)), Err(PlanError::Syntax { .. })), "{open}");
        assert!(matches!(parse(&nest(sound, 20_000)), Err(PlanError::Limit(_))), "{open}");
    }
}

#[test]
fn a_refusal_names_its_limit() {
    let concat = "SELECT (GROUP_CONCAT(EXISTS {";
    for (query, limit) in [
        (" ".repeat(MAX_BYTES.most), "67108864 bytes"),
        (format!("ASK {{ FILTER({}) }}", chain("1", "+", 240_000)), "1000 levels"),
        (format!("ASK {{ ?s :p+ {} }}", chain("1", ",", 20_000)), "1000 levels"),
        (format!("DESCRIBE {}", chain(":r#", " ", 260_000)), "IRI after DESCRIBE"),
        (format!("ASK {{ FILTER({}) }}", chain("1", "||", 260_000)), "250000 operators"),
        (format!("ASK {{ ?s {} {} }}", chain("a", "/", 999), chain("1", ",", 999)), "operators"),
        (
            format!("ASK {{ <e:{}> a {} }}", "a".repeat(1 << 20), chain("1", ",", 999)),
            "written out",
        ),
        (format!("ASK {{ {} }}", chain("?s ?p ?o#", ".", 30_000)), "5000 distinct variables"),
        (format!("ASK {{ {} }}", chain("?s ?p ?o# .", "", 4_000).repeat(25)), "scope of variables"),
        (format!("SELECT (1 AS ?n) {{}} HAVING {}", chain("SUM(#)", " ", 1_001)), "aggregates"),
        (concat.repeat(4) + &"}) AS ?n) {}".repeat(4), "GROUP_CONCAT"),
    ] {
        match parse(&query) {
            Err(PlanError::Limit(message)) => assert!(message.contains(limit), "{message}"),
            other => panic!("{limit}: {other:?}"),
        }
    }
}

#[test]
fn a_fault_after_a_long_chain_overflows_nothing() {
    for query in [
        format!("ASK {{ FILTER({}) ?s }}", chain("1", "||", 50_000)),
        format!("ASK {{ FILTER({}1) }}", "!".repeat(50_000)),
        format!("ASK {{ {} }}", "<< ".repeat(50_000)),
    ] {
        assert!(matches!(parse(&query), Err(PlanError::Syntax { .. })));
    }
}
