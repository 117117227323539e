//! Where a fault is reported, and in which words.

use super::{PROLOGUE, parse_query};
use crate::PlanError;

/// `¦` marks the place of the fault.
const FAULTS: &[(&str, &str)] = &[
    ("ASK { ¦ex:a ?p ?o }", "the prefix `ex:` is not declared"),
    ("ASK { ?s ?p ¦'abc }", "never closed"),
    ("ASK ¦{ ?s ?p ?o", "`{` is never closed"),
    ("ASK { FILTER(?a ¦}", "where `)` is expected"),
    ("ASK { ¦<a> ?p ?o }", "no base IRI"),
    ("BASE ¦<http://a/%zz> ASK {}", "not a valid IRI"),
    (r"ASK { FILTER REGEX(?a, '¦\d') }", "unknown escape"),
    (r"ASK { ?s ?p '¦\uD800' }", "hexadecimal digits"),
    (r"ASK { ?s ?p ¦\u005Cu0031 }", "made by another escape"),
    ("¦SELEC * {}", "`SELEC` is not a keyword"),
    ("¦INSERT DATA {}", "starts an update"),
    ("SELECT ¦?o { ?s ?p ?o } GROUP BY ?s", "`?o` must be in GROUP BY"),
    ("SELECT (COALESCE(¦?o) AS ?x) (COUNT(*) AS ?n) { ?s ?p ?o }", "must be in GROUP BY"),
    ("SELECT ¦* {} GROUP BY ?s", "cannot be selected"),
    ("SELECT ¦COUNT(*) {}", "needs brackets and a name"),
    ("SELECT (1 AS ¦?s) { ?s ?p ?o }", "already bound"),
    ("SELECT ?s { ?s ?p ?o } GROUP BY (1 AS ¦?s)", "already bound"),
    ("ASK { { SELECT ?s {} } BIND(1 AS ¦?s) }", "already bound"),
    ("SELECT ?s { FILTER(¦COUNT(*) > 1) }", "is an aggregate"),
    ("SELECT (SUM(¦COUNT(*)) AS ?n) {}", "is an aggregate"),
    ("ASK { FILTER(¦SUBSTR(STR(?a))) }", "takes 2 or 3 arguments, not 1"),
    ("ASK { VALUES (?a ?b) { (1 'a'^^:t) ¦('b'@en) } }", "1 values for 2 variables"),
    ("ASK { _:a ?p ?o OPTIONAL { ¦_:a ?p ?o } }", "another basic graph pattern"),
    ("ASK { FILTER(?a¦<?b&&?c>?d) }", "is read as an IRI"),
    ("ASK { ?s ?p ¦- 1 }", "unexpected `-`"),
    ("ASK { ?s ?p ¦} LIMIT 1", "unexpected `}` after `?p`"),
    ("ASK { ?s ?p ?o ¦?a ?b ?c }", "unexpected `?a` after `?o`"),
    ("ASK { ?s ?p ?o ¦.5 ?b ?c }", "unexpected `.5`"),
    ("ASK { ?é ?p '''\n''', TRUE FILTER(!SUBSTR(STR(-1), 1) + ¦) }", "unexpected `)` after `+`"),
    (r"ASK { ?\u0073 ?p ?o ; ¦, }", "unexpected `,` after `;`"),
    ("ASK {} ORDER BY¦", "ends too soon"),
];

#[test]
fn a_fault_is_named_at_its_place() {
    for (query, words) in FAULTS {
        let text = format!("{PROLOGUE}{query}");
        let before = text.split('¦').next().unwrap();
        let place =
            (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
        match parse_query(&text.replace('¦', ""), None) {
            Err(PlanError::Syntax { line, column, message }) => {
                assert!(message.contains(words), "{query}: {message}");
                assert_eq!((line as usize, column as usize), place, "{query}: {message}");
            }
            other => panic!("{query}: {other:?}"),
        }
    }
}

#[test]
fn an_invalid_base_is_no_syntax_error() {
    assert!(matches!(parse_query("ASK {}", Some("no base")), Err(PlanError::Argument(_))));
}

/// Swaps every word of some queries for every other, so that the pass meets tokens out of place.
#[test]
fn a_damaged_query_never_panics() {
    let queries = [
        "SELECT ?a ( SUM ( -1 ) AS ?n ) ( !(STR(?n)) AS ?m ) { _:b :p+ [ a 'é'@en , +1 ] ; ?p ( ) . \
         FILTER :f ( NOT EXISTS { } ) BIND ( TRUE AS ?c ) } GROUP BY ( ?x AS ?a ) LIMIT 1",
        "CONSTRUCT { } WHERE { VALUES ( ?v ) { ( '' ^^ <e:t> ) } MINUS { } } HAVING CONCAT ( COUNT(*) )",
    ];
    let spare = [r"\u0028", "", "PREFIX", "BASE", "DESCRIBE", "SERVICE", "<", "!", "#", "é"];
    let words: Vec<_> = queries.iter().flat_map(|query| query.split(' ')).chain(spare).collect();
    let mut refused = 0;
    for query in queries {
        assert!(parse_query(&format!("{PROLOGUE}{query}"), None).is_ok(), "{query}");
        for at in 0..query.split(' ').count() {
            for word in &words {
                let mut damaged: Vec<_> = query.split(' ').collect();
                damaged[at] = word;
                let text = format!("{PROLOGUE}{}", damaged.join(" "));
                refused += usize::from(parse_query(&text, None).is_err());
            }
        }
    }
    assert!(refused > 1000);
}
