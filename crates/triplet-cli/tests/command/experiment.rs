//! `triplet experiment`.

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use crate::shell::Shell;

const RUN: [&str; 4] = ["experiment", "study/e.toml", "--out", "out"];
const STAR: &str = "PREFIX : <http://example.org/>
    SELECT * { ?city :liesOn ?river . ?river :flowsInto ?sea ; :lengthKm ?km }";
const MINE: &str = "[[dataset]]\nname = 'mine'\nfiles = ['../rivers.nt']\nqueries = ['queries']\n";

fn study(settings: &str, dataset: &str, queries: &[(&str, &str)]) -> Shell {
    let shell = Shell::new();
    fs::create_dir_all(shell.path("study/queries")).unwrap();
    shell.write("study/e.toml", format!("{settings}\n{dataset}"));
    queries.iter().for_each(|(name, text)| shell.write(&format!("study/queries/{name}.rq"), text));
    shell
}

fn cases(shell: &Shell) -> Vec<Value> {
    shell.ends(0, &RUN);
    let results: Value = serde_json::from_str(&shell.read("out/results.json")).unwrap();
    results["cases"].as_array().unwrap().clone()
}

fn each(items: &Value, key: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn the_smallest_file_records_every_run() {
    let settings = "planners = ['d2', 'a3', 'rules:S1,J1', 'auto']\nrepeats = 3";
    let shell = study(settings, MINE, &[("star", STAR)]);
    let [summary, progress] = shell.ends(0, &RUN);
    assert!(summary.contains("slowdown") && summary.contains("rules:S1,J1"), "{summary}");
    assert!(progress.contains("mine all: 4 trials"), "{progress}");
    assert_eq!(
        shell.read("out/results.csv").matches("\nmine,all,61,star,star,non-selective,").count(),
        12
    );
    let rows = shell.data(&["query", "rivers.nt", STAR, "--format", "tsv"]).lines().count() - 1;
    for trial in cases(&shell)[0]["trials"].as_array().unwrap() {
        assert_eq!(each(&trial["runs"], "rows"), json!([rows, rows, rows]));
        assert!(trial["runs"][0]["intermediate_rows"].as_u64() > Some(rows as u64));
        let joins = trial["joins"].as_object().unwrap().values().filter_map(Value::as_u64);
        assert_eq!(joins.sum::<u64>(), 2);
    }
    assert_eq!(fs::read_dir(shell.path("out")).unwrap().count(), 4, "the stores are removed");
}

#[test]
fn a_mistake_is_named_with_its_line_before_any_work() {
    let ok = "planners = ['d2']";
    for (settings, dataset, words) in [
        ("planners = ['d2']\nrepeets = 3", MINE, ["line 2", "repeets"]),
        ("planners = ['d2',\n'a9']", MINE, ["line 2", "a9"]),
        ("repeats = 0", MINE, ["line 1", "nonzero"]),
        ("timeout = -1", MINE, ["line 1", "positive"]),
        ("memory = 'lots'", MINE, ["line 1", "lots"]),
        ("cache = 'hot'", MINE, ["line 1", "cold"]),
        ("[[sweep]]\nevery = 'subset'\nrules = ['J9']", MINE, ["line 1", "J9"]),
        ("", MINE, ["e.toml", "planners"]),
        (ok, "", ["e.toml", "[[dataset]]"]),
        (ok, &MINE.replace("files", "flies"), ["line 4", "flies"]),
        (ok, &MINE.replace("rivers", "lakes"), ["line 2", "lakes.nt"]),
        (ok, &MINE.replace("['queries']", "['e.toml']"), ["e.toml", "syntax error"]),
        (ok, &MINE.repeat(2), ["line 6", "two data sets"]),
        (ok, &format!("{MINE}generator = 'votes'"), ["line 2", "exactly one"]),
        (ok, "[[dataset]]\nname = 'x'\ngenerator = 'votes'", ["line 2", "sizes"]),
    ] {
        let shell = study(settings, dataset, &[("star", STAR)]);
        shell.says(1, &RUN, &words);
        assert!(!shell.path("out").exists());
    }
}

#[test]
fn sweeps_make_each_planner_once() {
    let sweep =
        |every| format!("[[sweep]]\nevery = '{every}'\nafter = ['S1']\nrules = ['J1', 'J2']\n");
    let shell =
        study(&["ordering", "subset", "omission"].map(sweep).concat(), MINE, &[("q", STAR)]);
    let planners = ["S1,J1,J2", "S1,J2,J1", "S1", "S1,J1", "S1,J2"].map(|it| format!("rules:{it}"));
    assert_eq!(each(&cases(&shell)[0]["trials"], "planner"), json!(planners));
}

#[test]
fn sizes_are_prefixes_of_any_source() {
    let sources =
        ["files = ['../a.nt.gz', '../rivers.nt']", "files = ['../b.ttl']", "store = '../store'"];
    for (source, all) in sources.into_iter().zip([62, 61, 61]) {
        let dataset = format!(
            "[[dataset]]\nname = 'd'\n{source}\nsizes = ['all', 40, '10']\nqueries = ['queries']"
        );
        let shell = study("planners = ['d2']\ncache = 'cold'", &dataset, &[("q", STAR)]);
        let file = fs::File::create(shell.path("a.nt.gz")).unwrap();
        let mut packed = flate2::write::GzEncoder::new(file, Default::default());
        packed
            .write_all(b"# A comment\n\n<p:a> <p:b> <p:c> .")
            .and(packed.finish().map(drop))
            .unwrap();
        shell.write("b.ttl", shell.read("rivers.nt"));
        shell.ends(0, &["load", "store", "rivers.nt"]);
        assert_eq!(each(&cases(&shell).into(), "triples"), json!([10, 40, all]), "{source}");
    }
}

#[test]
fn a_timeout_and_an_exceeded_budget_are_outcomes() {
    let four = "?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l";
    let endless = format!("SELECT * {{ {four} . ?m ?n ?o . ?p ?q ?r . ?s ?t ?u }}");
    let greedy =
        format!("SELECT DISTINCT (CONCAT(STR(?c), STR(?f), STR(?i), STR(?l)) AS ?x) {{ {four} }}");
    for (settings, query, outcome, row) in [
        ("timeout = 0.05", endless, "timeout", ",1,timeout,50,"),
        ("memory = '1M'", greedy, "limit", ",1,limit,60000,"),
    ] {
        let shell = study(&format!("planners = ['written']\n{settings}"), MINE, &[("q", &query)]);
        let trial = &cases(&shell)[0]["trials"][0];
        assert!(trial["outcome"] == outcome && trial["plan"][0].is_object(), "{trial}");
        assert!(shell.read("out/results.csv").contains(row));
        assert!(shell.ends(0, &RUN)[0].contains("1 of 1"));
    }
}

#[test]
fn it_resumes_from_a_torn_journal_but_not_another_experiments() {
    let shell = study("planners = ['d2', 'a3', 'auto']", MINE, &[("q", STAR)]);
    let before = cases(&shell)[0]["trials"].clone();
    let journal = shell.read("out/journal.jsonl");
    shell.write("out/journal.jsonl", &journal[..journal.len() - 20]);
    let after = cases(&shell)[0]["trials"].clone();
    assert!(before[0] == after[0] && before[1] == after[1] && before[2] != after[2]);
    assert_eq!(cases(&shell)[0]["trials"], after);

    shell.write("study/queries/q.rq", "ASK { ?s ?p ?o }");
    shell.says(1, &RUN, &["--restart"]);
    shell.ends(0, &[&RUN[..], &["--restart"]].concat());
    assert_eq!(cases(&shell)[0]["text"], "ASK { ?s ?p ?o }");
}

#[test]
fn different_answers_exit_with_1_and_are_in_the_report() {
    let shell = study("planners = ['d2', 'auto']\nrepeats = 1", MINE, &[("q", STAR)]);
    let hash = cases(&shell)[0]["trials"][0]["runs"][0]["answer_hash"].clone();
    let journal = shell.read("out/journal.jsonl");
    shell.write("out/journal.jsonl", journal.replacen(hash.as_str().unwrap(), "0", 1));
    assert!(shell.ends(1, &RUN)[1].contains("different answers:\nq on mine all"));
    assert!(shell.read("out/report.html").contains("Answers differ"));
}

#[test]
fn answers_are_checked_as_far_as_sparql_settles_them() {
    let join = "?a ?p ?b . ?b ?q ?c";
    let queries = [
        ("1", format!("SELECT ?a (STR(?c) AS ?x) {{ {join} }}"), "rows"),
        ("2", format!("SELECT (STR(?c) AS ?x) ?a {{ {join} }}"), "rows"),
        ("3", format!("SELECT (SUM(1e0 / STRLEN(STR(?c))) AS ?x) {{ {join} }}"), "rows"),
        ("4", format!("CONSTRUCT {{ [] ?p ?c }} {{ {join} }}"), "rows"),
        ("5", format!("SELECT * {{ {join} }} LIMIT 3"), "count"),
        ("6", format!("SELECT (GROUP_CONCAT(?c) AS ?x) {{ {join} }} GROUP BY ?p"), "count"),
        ("7", format!("SELECT * {{ {join} FILTER(RAND() < 0.5) }}"), "nothing"),
    ];
    let files: Vec<_> = queries.iter().map(|(name, text, _)| (*name, text.as_str())).collect();
    let cases = cases(&study("planners = ['d2', 'order:2,1', 'auto']", MINE, &files));
    assert_eq!(each(&cases.clone().into(), "check"), json!(queries.map(|it| it.2)));
    let hash = |case: usize| &cases[case]["trials"][0]["runs"][0]["answer_hash"];
    assert_ne!(hash(0), hash(1));
}

#[test]
fn the_plan_space_is_every_order_or_a_sample() {
    let long: String =
        (0..70).map(|it| format!("?r <http://example.org/lengthKm> ?k{it} . ")).collect();
    let queries =
        [("a", STAR), ("b", &format!("SELECT * {{ {long} }}")), ("c", "ASK { ?s ?p ?o }")];
    let shell = study("planners = ['written']\nplan_space = 8\nrepeats = 1", MINE, &queries);
    let cases = cases(&shell);
    assert_eq!(
        Vec::from_iter(cases.iter().map(|it| it["orders"].as_array().unwrap().len())),
        [6, 8, 0]
    );
    assert_eq!(cases[0]["orders"][0]["plan_hash"], cases[0]["trials"][0]["plan_hash"]);
    assert!(shell.ends(0, &RUN)[0].contains("distance from the best"));
}

#[test]
fn names_and_queries_stay_text() {
    let query = "SELECT * { ?s ?p ?o . ?s ?q \"'><b>bold</b>\" }";
    let shell = study("planners = ['d2']", &MINE.replace("mine", "=1+<i>one"), &[("@a&b", query)]);
    shell.ends(0, &RUN);
    let page = shell.read("out/report.html");
    assert!(page.contains("=1+&lt;i&gt;one") && page.contains("@a&amp;b"));
    assert!(!page.contains("<b>bold") && !page.contains("<i>one"));
    assert!(shell.read("out/results.csv").contains("\n'=1+<i>one,all,61,'@a&b,"));
}

#[test]
fn a_sampled_workload_has_answers_at_every_size() {
    let dataset =
        "[[dataset]]\nname = 'd'\ngenerator = 'bibliography'\nsizes = ['6K', '9K']\nworkload = 1";
    let cases = cases(&study("planners = ['d2', 'auto']\nrepeats = 1", dataset, &[]));
    assert_eq!(cases.len(), 32);
    for case in cases {
        let name = case["query"].as_str().unwrap();
        assert!(name.starts_with(case["shape"].as_str().unwrap()), "{name}");
        assert_eq!(case["is_selective"], !name.contains("non-"));
        assert!(case["trials"][0]["runs"][0]["rows"].as_u64() > Some(0), "{name}");
    }
}
