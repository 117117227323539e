//! Queries that `spargebra` alone refuses or misreads, and some that it once did.

use spargebra::SparqlParser;

use super::{PROLOGUE, algebra, parse_query};

#[track_caller]
fn holds(query: &str, part: &str) {
    let algebra = algebra(query);
    assert!(algebra.contains(part), "{query}: {algebra}");
}

#[test]
fn spellings_of_the_same_query_agree() {
    for (query, plain) in [
        ("ASK { ?s ?p TRUE, False FILTER(tRue) }", "ASK { ?s ?p true, false FILTER(true) }"),
        (r"\u0041SK { ?\u0073 :\U00000070 '\u0022' }", r#"ASK { ?s :p '"' }"#),
        (r"ASK { ?s ?p '\\u0041' } # \u000A }", r"ASK { ?s ?p '\u005Cu0041' }"),
        ("ASK { :a.b.c.d :p :e\\.f.g. }", "ASK { <e:a.b.c.d> :p <e:e.f.g> }"),
        ("ASK { :a𐐀 :p ( # c\n ) }", "ASK { <e:a𐐀> :p () }"),
        (
            "ASK { FILTER CONCAT (COALESCE\n(1), BNODE ()) }",
            "ASK { FILTER CONCAT(COALESCE(1), BNODE()) }",
        ),
        ("SELECT ?a ?b $a {} LIMIT1", "SELECT ?a ?b {} LIMIT 1"),
        ("PREFIX filter: <f:> ASK { filter:a ?p ?o }", "ASK { <f:a> ?p ?o }"),
        ("ASK { FILTER(10-3-2 = 8/4/2) }", "ASK { FILTER(((10 - 3) - 2) = ((8 / 4) / 2)) }"),
    ] {
        assert_eq!(algebra(query), algebra(plain), "{query}");
    }
    assert!(parse_query("\u{feff}ASK {}", None).is_ok());
}

#[test]
fn stand_ins_leave_no_trace() {
    for query in [
        "ASK { FILTER REGEX(SUBSTR(STR(?a), 1), REPLACE(STR(?b), 'a', 'b', 'i')) }",
        "ASK { FILTER(!(?a && !STR(STR(?b))) * 2 || !NOT EXISTS { FILTER(!EXISTS {}) }) }",
        "SELECT ?a { FILTER:f(STR(?a)) } ORDER BY :f(STR(?a))SUBSTR(STR(?a), 1) DESC(!(!(?a)))",
    ] {
        let query = query.replace("FILTER:", "FILTER :");
        let plain = SparqlParser::new().parse_query(&format!("{PROLOGUE}{query}")).unwrap();
        assert_eq!(parse_query(&format!("{PROLOGUE}{query}"), None).unwrap().query, plain);
    }
    holds("ASK { FILTER(<urn:x-triplet:syntax:SUBSTR>()) }", "<urn:x-triplet:syntax:SUBSTR>");
}

#[test]
fn signed_numbers_are_literals() {
    holds("ASK { ?s :p +1 }", r#"(triple ?s <e:p> "+1"^^<integer>)"#);
    holds("ASK { ?s :p+ 1 }", r#"(path ?s (path+ <e:p>) "1"^^<integer>)"#);
    holds("ASK { FILTER(sameTerm(-01, +1.0e0)) }", r#""-01"^^<integer> "+1.0e0"^^<double>"#);
    holds("ASK { FILTER(?a -1 - -.5) }", r#"(- (- ?a "1"^^<integer>) "-.5"^^<decimal>)"#);
    holds("ASK {} LIMIT 99999999999999999999999", &(usize::MAX / 2).to_string());
}

#[test]
fn a_nested_filter_is_no_condition_of_the_optional() {
    holds("ASK { OPTIONAL { { ?s ?p ?o FILTER(?x) } } }", "(filter ?x (bgp");
    holds("ASK { OPTIONAL { ?s ?p ?o FILTER(?x) } }", "?o)) ?x)");
}

#[test]
fn grouping_keeps_its_names() {
    holds("SELECT ?b { ?a ?p ?o } GROUP BY ((?a) AS ?b)", "(group (?b) () (extend ((?b ?a))");
    holds("SELECT (COUNT(*) AS ?n) (?n + ?n AS ?m) (BOUND(?m) AS ?b) {}", "(?m (+ ?n ?n))");
    holds("SELECT ?v (COUNT(*) AS ?n) {} VALUES ?v { 1 }", "(join (group");
    holds("ASK { ?s ?p ?o } HAVING(COUNT(*) > 1) # end", "(group ()");
    holds("CONSTRUCT { ?s :p 1 } WHERE { ?s ?p ?o } GROUP BY ?s", "(project (?s) (group (?s)");
    holds("DESCRIBE ?s { ?s ?p ?o } GROUP BY ?s ORDER BY COUNT(*) LIMIT 1", "(group (?s)");
}

#[test]
fn a_filter_does_not_end_a_basic_graph_pattern() {
    holds(
        "ASK { _:a :p 1 FILTER(!EXISTS { _:b :p 2 }) _:a :q ?o }",
        r#"(triple _:a <e:p> "1"^^<integer>) (triple _:a <e:q> ?o)"#,
    );
}

#[test]
fn records_what_the_algebra_loses() {
    let syntax =
        parse_query("SELECT DISTINCT * { ?z $a '?no' # ?nor\n . ?a ?m ?z }", None).unwrap();
    assert_eq!(["z", "a", "m"].map(|name| syntax.written[name]), [0, 1, 2]);
    assert_eq!(syntax.written.len(), 3);
    assert!(syntax.is_select_star);
    for query in ["SELECT (COUNT(*) AS ?n) { SELECT * {} }", "DESCRIBE * {}", "ASK {}"] {
        assert!(!parse_query(query, None).unwrap().is_select_star, "{query}");
    }
}

#[test]
fn a_base_leaves_absolute_iris_alone() {
    let query = parse_query("ASK { <a> <x://h/./b/../c> ?o }", Some("http://h/d/")).unwrap().query;
    assert!(query.to_sse().contains("<http://h/d/a> <x://h/./b/../c>"), "{query}");
}
