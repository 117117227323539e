//! `triplet query`.

use std::fs::{self, File};

use serde_json::{Value, json};

use crate::shell::Shell;

const INN: &str = "PREFIX : <http://example.org/> SELECT ?city ?km ?name {
    ?city :liesOn :Inn . :Inn :lengthKm ?km ; <http://www.w3.org/2000/01/rdf-schema#label> ?name }";
const INN_AS_CSV: &str = "city,km,name\r\nhttp://example.org/Innsbruck,517,Inn\r\n";

#[test]
fn writes_solutions_in_each_format() {
    let shell = Shell::with_store("rivers.nt");
    let answer = |format| shell.data(&["query", "store", INN, "--format", format]);
    let table = "?city                           ?km  ?name\n\
                 ------------------------------  ---  --------\n\
                 <http://example.org/Innsbruck>  517  \"Inn\"@en\n";
    assert_eq!(answer("table"), table);
    assert_eq!(shell.data(&["query", "store", INN]), table);
    assert_eq!(answer("csv"), INN_AS_CSV);
    assert_eq!(
        answer("tsv"),
        "?city\t?km\t?name\n<http://example.org/Innsbruck>\t517\t\"Inn\"@en\n"
    );
    let row = json!({
        "city": {"type": "uri", "value": "http://example.org/Innsbruck"},
        "km": {"type": "literal", "value": "517", "datatype": "http://www.w3.org/2001/XMLSchema#integer"},
        "name": {"type": "literal", "value": "Inn", "xml:lang": "en"},
    });
    let document =
        json!({"head": {"vars": ["city", "km", "name"]}, "results": {"bindings": [row]}});
    assert_eq!(answer("json").parse::<Value>().unwrap(), document);
    let xml = answer("xml");
    assert!(xml.contains(r#"<binding name="name"><literal xml:lang="en">Inn</literal>"#), "{xml}");
    assert!(xml.ends_with("</sparql>\n"), "{xml}");
}

#[test]
fn writes_a_boolean_in_each_format_and_succeeds_either_way() {
    let shell = Shell::with_store("rivers.nt");
    for (sparql, truth) in [("ASK { ?s ?p 517 }", true), ("ASK { ?s ?p 518 }", false)] {
        let answer = |format| shell.data(&["query", "store", sparql, "--format", format]);
        for format in ["table", "csv", "tsv"] {
            assert_eq!(answer(format), format!("{truth}\n"));
        }
        assert_eq!(answer("json").parse::<Value>().unwrap()["boolean"], truth);
        assert!(answer("xml").contains(&format!("<boolean>{truth}</boolean>")));
    }
}

#[test]
fn takes_an_rdf_file_for_a_store_and_leaves_nothing_behind() {
    let shell = Shell::new();
    assert_eq!(shell.data(&["query", "rivers.nt", INN, "--format", "csv"]), INN_AS_CSV);
    assert_eq!(fs::read_dir(shell.path("tmp")).unwrap().count(), 0);
}

#[test]
fn reads_the_query_from_a_file_or_standard_input() {
    let shell = Shell::with_store("rivers.nt");
    shell.write("inn.rq", INN);
    assert_eq!(shell.data(&["query", "store", "--file", "inn.rq", "--format", "csv"]), INN_AS_CSV);
    let mut command = shell.command(&["query", "store", "--file", "-", "--format", "csv"]);
    let output = command.stdin(File::open(shell.path("inn.rq")).unwrap()).output().unwrap();
    assert_eq!(output.stdout, INN_AS_CSV.as_bytes());
    shell.says(1, &["query", "store", "inn.rq"], &["--file inn.rq"]);
    shell.says(1, &["query", "store", "--file", "missing.rq"], &["missing.rq"]);
}

#[test]
fn takes_a_preset_or_a_list_of_rules() {
    let shell = Shell::with_store("rivers.nt");
    for planner in ["a4", "rules:S1,J2,J1"] {
        let arguments = ["query", "store", INN, "--format", "csv", "--planner", planner];
        assert_eq!(shell.data(&arguments), INN_AS_CSV);
    }
    shell.says(2, &["query", "store", INN, "--planner", "a9"], &["a9", "d2"]);
    shell.says(2, &["query", "store", INN, "--planner", "rules:S1,J9"], &["J9", "J5"]);
}

#[test]
fn a_syntax_error_has_its_place() {
    let shell = Shell::with_store("rivers.nt");
    shell.write("bad.rq", "SELECT *\n{ ?s ?p }");
    shell.says(1, &["query", "store", "--file", "bad.rq"], &["bad.rq", "line 2"]);
}

#[test]
fn a_table_escapes_control_characters() {
    let shell = Shell::new();
    shell.write("odd.nt", "<p:a> <p:b> \"\\u001B[31m\\u009B\\u0007red\" .\n");
    let table = shell.data(&["query", "odd.nt", "SELECT ?o { ?s ?p ?o }"]);
    assert!(
        table.contains("red") && !table.replace('\n', "").contains(char::is_control),
        "{table}"
    );
}

#[test]
fn a_graph_in_each_syntax_loads_again() {
    let shell = Shell::with_store("rivers.nt");
    let all = shell.data(&["dump", "store"]);
    for syntax in ["nt", "ttl", "rdf", "jsonld"] {
        let (file, sparql) = (format!("answer.{syntax}"), "CONSTRUCT WHERE { ?s ?p ?o }");
        shell.write(&file, shell.data(&["query", "store", sparql, "--format", syntax]));
        shell.ends(0, &["load", syntax, &file]);
        assert_eq!(shell.data(&["dump", syntax]).lines().count(), all.lines().count());
    }
}

#[test]
fn warns_of_a_likely_mistake_and_answers_all_the_same() {
    let shell = Shell::with_store("rivers.nt");
    let streams = shell.ends(0, &["query", "store", "ASK { ?s ?p ?o FILTER(?O) }"]);
    assert_eq!(streams, ["false\n", "warning: ?O is used where nothing binds it\n"]);
    shell.says(0, &["update", "store", "INSERT { ?a ?a ?a } WHERE {}"], &["warning: ?a is used"]);
}
