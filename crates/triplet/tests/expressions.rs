//! Operators, functions, casts, aggregates and the order of terms, through SPARQL.
//!
//! A line of a table is `expression => result`. Each operand in backquotes is tried as a constant,
//! as a variable over a stored term, and as a variable over a term that the store lacks.
#![allow(clippy::unwrap_used)]

use std::fmt::Write;
use std::io::Cursor;

use triplet::{RdfFormat, Store};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The values of `?x`, with XSD's namespace left out, integers and booleans bare, and `error` for
/// an unbound variable.
fn column(store: &Store, query: &str) -> Vec<String> {
    let short = |term: String| match term.rsplit_once(&format!("^^<{XSD}")) {
        Some((text, "boolean>" | "integer>")) if !text.starts_with("\"0") || text == "\"0\"" => {
            text.trim_matches('"').to_owned()
        }
        Some((text, name)) => format!("{text}^^{}", name.trim_end_matches('>')),
        None => term,
    };
    terms(store, query).into_iter().map(short).collect()
}

fn terms(store: &Store, query: &str) -> Vec<String> {
    let text = format!("BASE <http://example.org/a/b> PREFIX xsd: <{XSD}> {query}");
    let results = store.query(&text).unwrap_or_else(|error| panic!("{query}: {error}"));
    let solutions = results.into_solutions().unwrap();
    assert!(solutions.variables().iter().any(|it| it.as_str() == "x"), "{query}");
    let x = |row: triplet::Solution| row.get("x").map_or("error".into(), |term| term.to_string());
    solutions.map(|row| x(row.unwrap())).collect()
}

/// A store in which `<s:N> <p:>` is the Nth of these terms.
fn store_of(constants: &[&str]) -> Store {
    let (store, mut data) = (Store::temporary().unwrap(), String::new());
    for (number, constant) in constants.iter().enumerate() {
        let term = &terms(&store, &format!("SELECT ?x {{ VALUES ?x {{ {constant} }} }}"))[0];
        writeln!(data, "<s:{number}> <p:> {term} .").unwrap();
    }
    store.bulk_loader().reader("data", Cursor::new(data), RdfFormat::NTriples).run().unwrap();
    store
}

fn check_table(table: &str) {
    let lines = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let cases: Vec<_> = lines.map(|line| line.rsplit_once(" => ").unwrap()).collect();
    let operands: Vec<_> =
        cases.iter().flat_map(|case| case.0.split('`').skip(1).step_by(2)).collect();
    let (empty, full) = (Store::temporary().unwrap(), store_of(&operands));
    let (mut number, mut failures) = (0, Vec::new());
    for (case, expected) in cases {
        let [mut over_variables, mut patterns, mut values] = [const { String::new() }; 3];
        for (place, piece) in case.split('`').enumerate() {
            if place % 2 == 0 {
                over_variables.push_str(piece);
            } else {
                write!(over_variables, "?v{number}").unwrap();
                write!(patterns, "<s:{number}> <p:> ?v{number} . ").unwrap();
                write!(values, "VALUES ?v{number} {{ {piece} }} ").unwrap();
                number += 1;
            }
        }
        let constant = case.replace('`', "");
        for (store, body, expr) in [
            (&empty, "", &constant),
            (&full, "", &constant),
            (&empty, &values, &over_variables),
            (&full, &patterns, &over_variables),
        ] {
            let query = format!("SELECT ({expr} AS ?x) {{ {body} }}");
            let found = column(store, &query);
            if found != [expected] {
                failures.push(format!("{query} gives {found:?}, not {expected}"));
            }
            for (not, passes) in [("", "true"), ("!", "false")] {
                let query = format!("SELECT ?x {{ {body} FILTER({not}({expr})) }}");
                if ["true", "false", "error"].contains(&expected)
                    && column(store, &query).len() != usize::from(expected == passes)
                {
                    failures.push(format!("{query} does not treat it as {expected}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn operators() {
    check_table(include_str!("expressions/operators.txt"));
}

#[test]
fn functions() {
    check_table(include_str!("expressions/functions.txt"));
}

#[test]
fn casts() {
    check_table(include_str!("expressions/casts.txt"));
}

/// Terms in ascending order. Those on one line have equal values.
const ASCENDING: &str = r#"<a:a>
    <a:b>
    "-INF"^^xsd:double
    -1000000000000000000000000000000000000000000
    -3
    0 0.0 "-0"^^xsd:float
    0.1 0.1e0
    "0.1"^^xsd:float
    1 1.0 "01"^^xsd:integer 1e0 "1"^^xsd:byte
    9007199254740992 9007199254740992e0
    9007199254740993
    "NaN"^^xsd:double
    false
    true "1"^^xsd:boolean
    "2000-01-01T00:00:00Z"^^xsd:dateTime "2000-01-01T01:00:00+01:00"^^xsd:dateTime
    "2000-01-01T02:00:00"^^xsd:dateTime
    "-0044-03-15"^^xsd:date
    ""
    "a"
    "z"@de
    "a"@en
    "a"@en-gb
    "a"^^<a:type>
    "abc"^^xsd:integer"#;

#[test]
fn filters_agree_with_the_value_of_their_expression() {
    let all: Vec<_> = ASCENDING.split_whitespace().collect();
    let store = store_of(&all);
    let mut tests = Vec::new();
    for operator in ["=", "<", ">="] {
        for other in all.iter().chain(&["?w", "?w * 2", "<a:absent>", "\"absent\"", "7"]) {
            tests.push(format!("?v {operator} {other}"));
        }
    }
    tests.extend(
        ["?v", "sameTerm(?v, ?w)", "isLiteral(?v) && !isNumeric(?w)", "LANG(?v) = 'en' || ?w > 0"]
            .into_iter()
            .chain(["?v IN (<a:a>, 'a', 'z'@de)", "?v = 1 || ?v = 'a'", "STR(?v) < STR(?w)"])
            .map(String::from),
    );
    for test in tests.iter().flat_map(|test| [test.clone(), format!("!({test})")]) {
        let body = if test.contains("?w") { "?x <p:> ?v . ?y <p:> ?w" } else { "?x <p:> ?v" };
        // Inside `IF`, a test is evaluated row by row.
        let [fast, slow] = [test.clone(), format!("IF({test}, true, false)")].map(|test| {
            column(&store, &format!("SELECT ?x {{ {body} FILTER({test}) }} ORDER BY ?x"))
        });
        assert_eq!(fast, slow, "{test}");
    }
}

#[test]
fn terms_sort_alike_wherever_they_come_from_and_equal_values_tie() {
    let all: Vec<_> = ASCENDING.split_whitespace().collect();
    let rows: String =
        all.iter().enumerate().map(|(number, term)| format!("({number} {term})")).collect();
    let halves: Vec<_> = all.iter().copied().step_by(2).collect();
    let (mut expected, mut first) = (Vec::new(), 0);
    for count in ASCENDING.lines().map(|line| line.split_whitespace().count()) {
        expected.extend((first..first + count).rev().map(|number| number.to_string()));
        first += count;
    }
    for store in [Store::temporary().unwrap(), store_of(&halves), store_of(&all)] {
        let query = format!("SELECT ?x {{ VALUES (?x ?v) {{ {rows} }} }} ORDER BY ?v DESC(?x)");
        assert_eq!(column(&store, &query), expected);
    }
}

#[test]
fn aggregates() {
    let stores = [Store::temporary().unwrap(), store_of(&["2", "2.5", "\"a\"", "<a:a>"])];
    for (aggregate, values, expected) in [
        ("COUNT(*)", "1 UNDEF", "2"),
        ("COUNT(?v)", "1 UNDEF 'a'", "2"),
        ("COUNT(1 / ?v)", "1 0 'a' 2", "2"),
        ("SUM(?v)", "", "0"),
        ("SUM(?v)", "1 UNDEF 2", "error"),
        ("SUM(COALESCE(?v, 0))", "1 UNDEF 2", "3"),
        ("SUM(?v)", "1 'a'", "error"),
        ("SUM(?v)", "1 2.5", "\"3.5\"^^decimal"),
        ("SUM(?v)", "1 2.5 1e0", "\"4.5E0\"^^double"),
        ("SUM(?v)", "9223372036854775807 9223372036854775807", "18446744073709551614"),
        ("SUM(STRLEN(?v))", "'a' 'bc' 'a'", "4"),
        ("AVG(?v)", "", "0"),
        ("AVG(?v)", "1 2 UNDEF", "error"),
        ("AVG(?v)", "1 2", "\"1.5\"^^decimal"),
        ("MIN(?v)", "", "error"),
        ("MIN(?v)", "3 UNDEF 2.50 10", "\"2.50\"^^decimal"),
        ("MIN(?v)", "2 'a' <a:a>", "<a:a>"),
        ("MAX(?v)", "2 -5 10 2.5", "10"),
        ("MAX(1 / ?v)", "0 2 4", "\"0.5\"^^decimal"),
        ("SAMPLE(?v)", "UNDEF 2", "2"),
        ("GROUP_CONCAT(?v)", "", "\"\""),
        ("GROUP_CONCAT(?v; SEPARATOR='|')", "'' 'a'@en 01 <a:a>", "\"|a|01|a:a\""),
        ("GROUP_CONCAT(?v)", "1 UNDEF", "error"),
        ("GROUP_CONCAT(UCASE(?v))", "'a' 1", "error"),
    ] {
        let query = format!("SELECT ({aggregate} AS ?x) {{ VALUES ?v {{ {values} }} }}");
        for store in &stores {
            assert_eq!(column(store, &query), [expected], "{query}");
        }
    }
}

#[test]
fn a_sum_promotes_a_wide_number_and_takes_no_date() {
    let store = Store::temporary().unwrap();
    for (values, expected) in [
        ("1e6 79228162514264337593543950336.25", "\"7.922816251426434E28\"^^double"),
        ("'P1M'^^xsd:yearMonthDuration '2000-01-01'^^xsd:date", "error"),
    ] {
        let query = format!("SELECT (SUM(?v) AS ?x) {{ VALUES ?v {{ {values} }} }}");
        assert_eq!(column(&store, &query), [expected], "{values}");
    }
}

#[test]
fn a_computed_term_is_the_stored_one() {
    let store = store_of(&["02", "2", "2e0", "0.5", "\"ab\"", "true", "9007199254740993", "-7"]);
    for (expr, subject) in [
        ("1 + ?one", 1),
        ("?one / 2", 3),
        ("CONCAT('a', SUBSTR('b', ?one))", 4),
        ("?one > 0", 5),
        ("9007199254740992 + ?one", 6),
        ("?one - 8", 7),
    ] {
        let query = format!("SELECT ?x {{ VALUES ?one {{ 1 }} BIND({expr} AS ?v) ?x <p:> ?v }}");
        assert_eq!(column(&store, &query), [format!("<s:{subject}>")], "{expr}");
    }
}

#[test]
fn tests_of_text_hold_over_many_scattered_terms() {
    let object = |subject: u32| subject * 7919 % 20_011;
    let (store, mut data) = (Store::temporary().unwrap(), String::new());
    for subject in 0..20_000 {
        let suffix = if subject % 5 == 0 { "^^<a:type>" } else { "" };
        writeln!(data, "<s:{subject}> <p:> \"n{}\"{suffix} .", object(subject)).unwrap();
    }
    store.bulk_loader().reader("data", Cursor::new(data), RdfFormat::NTriples).run().unwrap();
    let count = |test: fn(&str) -> bool| {
        (0..20_000)
            .filter(|&subject| subject % 5 != 0 && test(&object(subject).to_string()))
            .count()
    };
    for (test, expected) in [
        ("CONTAINS(?v, '12')", count(|text| text.contains("12"))),
        ("!CONTAINS(?v, '12')", count(|text| !text.contains("12"))),
        ("REGEX(?v, '7$') || REGEX(?v, '8$')", count(|text| text.ends_with(['7', '8']))),
    ] {
        let query = format!("SELECT (COUNT(*) AS ?x) {{ ?s <p:> ?v FILTER({test}) }}");
        assert_eq!(column(&store, &query), [expected.to_string()], "{test}");
    }
}

#[test]
fn numbers_made_of_text_hold_over_many_scattered_terms() {
    let numeral = |n: u64| match n * 7919 % 9001 {
        n if n % 1000 == 0 => format!("{n}000000000000000000000"),
        n if n % 50 == 0 => format!("x{n}"),
        n if n % 3 == 0 => format!("{n}.25"),
        n => n.to_string(),
    };
    let store = Store::temporary().unwrap();
    let lines = (0..20_000).map(|n| format!("<a:{n:05}> <a:p> \"{}\"^^<a:USD> .\n", numeral(n)));
    let data = std::io::Cursor::new(String::from_iter(lines));
    store.bulk_loader().reader("prices", data, RdfFormat::NTriples).run().unwrap();
    store.update("INSERT DATA { <a:10000a> <a:p> '7.5' }").unwrap();
    for number in [
        "xsd:double(STR(?o))",
        "xsd:decimal(STR(?o))",
        "xsd:integer(STR(?o))",
        "STRLEN(STR(?o)) / 4",
    ] {
        // With a second variable in it, an expression is worked out row by row.
        let by_row = number.replace("?o", "IF(isIRI(?s), ?o, 0)");
        let [ours, expected] = [number, &by_row].map(|it| {
            let rows = "{ SELECT * { ?s <a:p> ?o } ORDER BY ?s }";
            column(&store, &format!("SELECT ({it} AS ?x) {{ {rows} }}"))
        });
        assert!(ours.len() == 20_001 && ours == expected, "{number}");
    }
}

#[test]
fn the_first_rows_of_many_are_those_of_the_whole_order() {
    let all: Vec<_> = ASCENDING.split_whitespace().collect();
    let store = store_of(&all);
    let body = "?s <p:> ?v . ?y <p:> ?w . ?z <p:> ?u FILTER(isIRI(?u) || ?u = 1)";
    for keys in ["?v DESC(?y) ?z ?s", "DESC(?v) ?y ?z ?s", "DESC(STRLEN(STR(?v))) ?y ?s ?z"] {
        let query = format!("SELECT (CONCAT(STR(?s), STR(?y)) AS ?x) {{ {body} }} ORDER BY {keys}");
        let whole = column(&store, &query);
        assert!(whole.len() > 5000);
        for limit in [1, 300, 1100, 1500, 2300] {
            assert_eq!(column(&store, &format!("{query} LIMIT {limit}")), whole[..limit], "{keys}");
        }
    }
}

#[test]
fn many_dates_compare_as_each_does() {
    let zones = ["", "Z", "+14:00", "-14:00"];
    let hour =
        |n: usize| format!("2000-01-{:02}T{:02}:00:00{}", 1 + n / 96, n / 4 % 24, zones[n % 4]);
    let mut all = Vec::from_iter((0..600).map(|n| format!("'{}'^^xsd:dateTime", hour(n))));
    all.extend(["'2000-01-01'^^xsd:date", "'2001'^^xsd:gYear", "5"].map(String::from));
    let store = store_of(&Vec::from_iter(all.iter().map(String::as_str)));
    let mut passed = 0;
    for bar in [&all[300], &all[301], &all[302], "'1999-01-01T00:00:00'^^xsd:dateTime"] {
        for test in ["?v < BAR", "BAR <= ?v", "!(?v > BAR)", "?v = BAR", "?v != BAR"] {
            let test = test.replace("BAR", bar);
            let [fast, slow] = [test.clone(), format!("IF({test}, true, false)")].map(|test| {
                column(&store, &format!("SELECT ?x {{ ?x <p:> ?v FILTER({test}) }} ORDER BY ?x"))
            });
            assert_eq!(fast, slow, "{test}");
            passed += fast.len();
        }
    }
    assert!(passed > 3000);
}
