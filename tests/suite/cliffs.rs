//! A query makes few rows however it is written, and in whatever kind of store. Each of these would
//! make millions if it were run as it stands.

use std::sync::LazyLock;

use fastrand::Rng;
use oxrdf::{GraphName, NamedNode, Quad};
use serde_json::Value;
use triplet::{Error, Query, Store};
use triplet_tests::stores::{changed_store_of, query, store_of, trig};

use crate::answers::{numbered, rows};

const ITEMS: u64 = 3000;

/// Items are in three teams and in a ring, and each knows the first, which knows all the others.
fn quads() -> Vec<Quad> {
    let mut data = String::new();
    for n in 0..ITEMS {
        let next = (n + 1) % ITEMS;
        data += &format!(":i{n} :team :t{} ; :size {n} ; :next :i{next} ; ", n % 3);
        data += &format!(":name 'Item {n}' ; :label 'item {n}'@en ; :weight {next}.0 . ");
        if n > 0 {
            data += &format!(":i{n} :knows :i0 . :i0 :knows :i{n} . ");
        }
    }
    trig(&(data + ":i1 :knows :i2 ."))
}

fn in_graph(name: &str, quads: &[Quad]) -> Vec<Quad> {
    let name = GraphName::from(NamedNode::new(format!("http://example.org/{name}")).unwrap());
    quads.iter().map(|quad| Quad { graph_name: name.clone(), ..quad.clone() }).collect()
}

/// A store, and how a query reaches its triples: whether in the union, and by a pattern around `@`.
type Layout = (Store, bool, &'static str);

/// The same triples in each kind of store.
static LAYOUTS: LazyLock<[Layout; 5]> = LazyLock::new(|| {
    let quads = quads();
    let (some, others) = quads.split_at(quads.len() / 2);
    let halves = [in_graph("g", some), in_graph("h", others)].concat();
    [
        (store_of(&quads), false, "@"),
        (changed_store_of(&quads, &mut Rng::with_seed(1)), false, "@"),
        (store_of(&in_graph("g", &quads)), false, "GRAPH :g { @ }"),
        (store_of(&in_graph("g", &quads)), false, "GRAPH ?graph { @ }"),
        (changed_store_of(&halves, &mut Rng::with_seed(2)), true, "@"),
    ]
});

/// The most rows that one operator gave.
fn most_rows(operator: &Value) -> u64 {
    let inputs = operator["inputs"].as_array().unwrap().iter().map(most_rows);
    // The ends of a walk may only have been counted.
    let own = operator["actual_rows"].as_u64().filter(|_| operator["operator"] != "walk");
    inputs.fold(own.unwrap_or_default(), u64::max)
}

fn laid_out(&(_, is_union, around): &Layout, sparql: &str) -> Query {
    let start = sparql.find('{').unwrap() + 1;
    let end = sparql.rfind('}').unwrap();
    let pattern = around.replace('@', &sparql[start..end]);
    let query = query(&format!("SELECT {} {pattern} {}", &sparql[..start], &sparql[end..]), "auto");
    query.union_default_graph(is_union)
}

/// Each case is a query after `SELECT`, and its rows. No operator may give more rows than the first
/// bound, and the query may read no more than the second.
fn assert_within_each(layouts: &[Layout], [made, read]: [u64; 2], cases: &[(&str, &str)]) {
    let mut faults = Vec::new();
    for layout in layouts {
        for &(sparql, expected) in cases {
            let query = laid_out(layout, sparql);
            let found = rows(&layout.0, &query).unwrap().join(", ");
            let plan = layout.0.analyze(&query).unwrap();
            let most = most_rows(&serde_json::from_str::<Value>(&plan.to_json()).unwrap()["plan"]);
            if found != expected || most > made || plan.rows_read().unwrap() > read {
                let plan = plan.to_string();
                faults
                    .push(format!("{sparql}: {found}\n{}", &plan[plan.rfind("\nPlan").unwrap()..]));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn assert_within(bounds: [u64; 2], cases: &[(&str, &str)]) {
    assert_within_each(&*LAYOUTS, bounds, cases);
}

fn assert_linear(cases: &[(&str, &str)]) {
    assert_within([10 * ITEMS, 40 * ITEMS], cases);
}

#[test]
fn equal_expressions_are_joined() {
    let count = "(COUNT(*) AS ?n) { ?a :name ?x ; :size ?s ; :team ?t . ";
    let cases = [
        ("?b :label ?y FILTER(LCASE(?x) = STR(?y))", "3000"),
        ("?b :label ?y BIND(LCASE(?x) AS ?u) BIND(STR(?y) AS ?v) FILTER(?u = ?v)", "3000"),
        ("?b :name ?y FILTER(?y IN (?x, LCASE(?x)))", "3000"),
        ("OPTIONAL { ?a :none ?v } ?b :name ?y FILTER(COALESCE(?v, ?x) = ?y)", "3000"),
        ("?b :team ?t ; :name ?y FILTER(?x = ?y)", "3000"),
        ("?b :team ?t ; :weight ?w FILTER(?w = ?s + 1)", "2999"),
        ("?b :weight ?w FILTER(?w = ?s || ?w = ?s * 2)", "4499"),
        ("OPTIONAL { ?b :label ?y FILTER(UCASE(STR(?y)) = UCASE(?x)) }", "3000"),
        ("FILTER NOT EXISTS { ?b :team ?t ; :weight ?w FILTER(?w - 1 = ?s) }", "1"),
    ];
    cases.iter().for_each(|(rest, rows)| assert_linear(&[(&format!("{count} {rest} }}"), rows)]));
}

#[test]
fn aggregates_and_distinct_go_below_joins() {
    assert_linear(&[
        ("(COUNT(*) AS ?n) { ?a :team ?t . ?b :team ?t . ?c :team ?t }", "3000000000"),
        (
            "?t (SUM(?s) AS ?sum) (AVG(?s) AS ?mean) (MAX(?s) AS ?most)
             { ?a :team ?t . ?b :team ?t ; :size ?s } GROUP BY ?t ORDER BY ?t LIMIT 1",
            ":t0 1498500000 1498.5^decimal 2997",
        ),
        ("(COUNT(DISTINCT ?a) AS ?n) { ?a :team ?t . ?b :team ?t ; :size ?s }", "3000"),
        ("DISTINCT ?u { ?a :next/:team :t1 ; :team ?t . ?b :team ?t ; :next/:team ?u }", ":t1"),
        ("(COUNT(*) AS ?n) { ?a :size ?s FILTER EXISTS { ?a :team/^:team/:knows ?c } }", "3000"),
        (
            "(COUNT(DISTINCT ?a) AS ?m) (COUNT(DISTINCT ?b) AS ?n)
             { :i0 :team ?t OPTIONAL { ?a :team ?t } OPTIONAL { ?b :next/:team ?t } }",
            "1000 1000",
        ),
        ("(COUNT(?b) AS ?n) { ?a :team ?t OPTIONAL { ?b :team ?t } }", "3000000"),
        ("(COUNT(*) AS ?n) { ?a :knows ?b OPTIONAL { ?b :knows ?c } }", "8997002"),
        ("(COUNT(*) AS ?n) { ?a (:knows|:next)/(:knows|:next) ?c }", "9012000"),
        ("(COUNT(*) AS ?n) { ?a :knows/:knows/:knows ?b }", "17994001"),
    ]);
    let sparql = "(COUNT(DISTINCT ?b) AS ?n) { :i5 (:knows|^:knows)/(:knows|^:knows)/(:knows|^:knows)/(:knows|^:knows) ?b }";
    assert_within([10 * ITEMS, 60 * ITEMS], &[(sparql, "3000")]);
}

#[test]
fn a_functional_predicate_makes_distinct_needless() {
    let sparql =
        "?a (COUNT(DISTINCT ?b) AS ?n) { ?a :knows ?c OPTIONAL { ?a :team ?t . ?b :team ?t } }
                  GROUP BY ?a ORDER BY ?n ?a LIMIT 1";
    // Under `GRAPH ?graph` a row could come again from another graph.
    assert_within_each(&LAYOUTS[..3], [10 * ITEMS, 40 * ITEMS], &[(sparql, ":i0 1000")]);
}

#[test]
fn a_cycle_makes_no_open_paths() {
    assert_within(
        [20 * ITEMS, 100 * ITEMS],
        &[
            ("(COUNT(*) AS ?n) { ?a :knows ?b . ?b :knows ?c . ?c :knows ?a }", "3"),
            (
                "(COUNT(*) AS ?n) { ?a :knows|^:knows ?b . ?b :knows|^:knows ?c . ?c :knows|^:knows ?a }",
                "24",
            ),
            ("(COUNT(*) AS ?n) { ?a ?p ?b . ?b ?q ?c . ?c ?r ?a }", "9006"),
        ],
    );
}

#[test]
fn inequalities_are_searched() {
    assert_linear(&[
        (
            "(COUNT(*) AS ?n) { ?a :size ?s . ?b :weight ?w FILTER(?w > ?s - 1 && ?w <= ?s + 1) }",
            "5999",
        ),
        ("(COUNT(*) AS ?n) { ?a :size ?s . ?b :weight ?w FILTER(ABS(?s - ?w) < 1.5) }", "8998"),
        (
            "?a (COUNT(*) AS ?n) { ?a :size ?s . ?b :weight ?w FILTER(?w > ?s) }
             GROUP BY ?a ORDER BY DESC(?n) LIMIT 1",
            ":i0 2999",
        ),
        (
            "?a (COUNT(?b) AS ?n) { ?a :size ?s OPTIONAL { ?b :weight ?w FILTER(?w > ?s) } }
             GROUP BY ?a ORDER BY ?n LIMIT 2",
            ":i2999 0, :i2998 1",
        ),
        ("?a { ?a :size ?s FILTER NOT EXISTS { ?b :size ?z FILTER(?z > ?s) } }", ":i2999"),
        (
            "?a { ?a :team ?t ; :size ?s OPTIONAL { ?b :team ?t ; :size ?z FILTER(?z < ?s) }
                  FILTER(!BOUND(?b)) } ORDER BY ?a",
            ":i0, :i1, :i2",
        ),
    ]);
}

#[test]
fn the_first_rows_are_found_before_they_multiply() {
    assert_linear(&[
        ("?a ?b { ?a :team ?t ; :size ?s . ?b :team ?t } ORDER BY DESC(?s) ?b LIMIT 1", ":i2999 :i1001"),
        (
            "?a (STRLEN(GROUP_CONCAT('x'; SEPARATOR='')) AS ?n) { ?a :team ?t ; :size ?s . ?b :team ?t }
             GROUP BY ?a ?s ORDER BY (-?s) LIMIT 1",
            ":i2999 1000",
        ),
    ]);
}

#[test]
fn the_first_groups_of_a_computed_key_are_all_found() {
    let sparql = "?k (COUNT(*) AS ?n) { ?a :team ?t ; :size ?s . ?b :team ?t }
                  GROUP BY (FLOOR(?s / 1000) AS ?k) ORDER BY DESC(?k) LIMIT 2";
    let query = laid_out(&LAYOUTS[0], sparql).rewrite("top-k-first", true);
    assert_eq!(rows(&LAYOUTS[0].0, &query).unwrap(), ["2^decimal 1000000", "1^decimal 1000000"]);
}

#[test]
fn a_test_of_pairs_stops_at_the_first_match() {
    assert_linear(&[
        ("(COUNT(DISTINCT ?a) AS ?n) { ?a :team ?t . ?b :team ?t FILTER(?a != ?b) }", "3000"),
        (
            "(COUNT(*) AS ?n) { ?a :name ?x FILTER EXISTS { ?b :label ?y FILTER(STRLEN(?x) = STRLEN(?y)) } }",
            "3000",
        ),
        (
            "?a { ?a :team ?t ; :size ?s MINUS { ?a :size ?s . ?b :size ?z FILTER(?z > ?s) } }",
            ":i2999",
        ),
        ("(COUNT(*) AS ?n) { ?a :knows ?b . ?b :knows ?c FILTER EXISTS { ?c :knows ?a } }", "3"),
    ]);
}

#[test]
fn a_limit_does_not_count_on_matches_that_never_come() {
    let sparql =
        "?a { ?a :team ?t ; :size ?s . ?b :team ?t ; :size ?z FILTER(?s > ?z + 3000) } LIMIT 1";
    assert_within([100 * ITEMS, 40 * ITEMS], &[(sparql, "")]);
}

#[test]
fn computed_keys_need_not_fit_in_memory() {
    let store =
        store_of(&trig(&numbered(&format!(":i# :text '#{}' .", "x".repeat(2000)), " ", 2000)));
    let sparql =
        "SELECT (COUNT(*) AS ?n) { ?a :text ?x . ?b :text ?y FILTER(UCASE(?x) = UCASE(?y)) }";
    assert_eq!(rows(&store, &query(sparql, "auto").memory(1 << 20)).unwrap(), ["2000"]);
}

#[test]
fn walks_share_their_work() {
    // Rows without columns are only counted, so the bound is on those that are read.
    assert_within(
        [u64::MAX, 20 * ITEMS],
        &[
            ("(COUNT(*) AS ?n) { ?a :next+ ?b }", "9000000"),
            ("(COUNT(*) AS ?n) { ?a :next ?b FILTER NOT EXISTS { ?b :next+ ?a } }", "0"),
            ("(COUNT(*) AS ?n) { ?a :knows ?b . ?a :next+ ?b }", "5999"),
        ],
    );
    assert_linear(&[
        ("(COUNT(*) AS ?n) { ?a :next ?b . ?a (:team/^:team)+ ?b }", "0"),
        ("(COUNT(DISTINCT ?b) AS ?n) { ?a :team :t0 ; :next+ ?b }", "3000"),
        ("?a (COUNT(?b) AS ?n) { ?a :next+ ?b } GROUP BY ?a ORDER BY ?a LIMIT 1", ":i0 3000"),
    ]);
    assert_within([10, 100], &[("(COUNT(*) AS ?n) { :i5 (:knows|:team)+ :i5000 }", "0")]);
}

#[test]
fn counts_and_constants_need_no_scan() {
    assert_within(
        [20, 100],
        &[
            ("(COUNT(*) AS ?n) { ?s ?p ?o }", "23999"),
            (
                "(COUNT(DISTINCT ?s) AS ?l) (COUNT(DISTINCT ?p) AS ?m) (COUNT(DISTINCT ?o) AS ?n) { ?s ?p ?o }",
                "3000 7 15003",
            ),
            ("(COUNT(DISTINCT ?t) AS ?n) { ?a :team ?t }", "3"),
            ("DISTINCT ?p { ?s ?p ?o } ORDER BY ?p LIMIT 1", ":knows"),
            ("?t (COUNT(*) AS ?n) { ?a :team ?t } GROUP BY ?t ORDER BY ?t LIMIT 1", ":t0 1000"),
            ("?s { ?a :size ?s FILTER(?a = IRI(CONCAT(STR(:), 'i', STR(6 * 7)))) }", "42"),
        ],
    );
}

#[test]
fn the_union_counts_a_triple_in_two_graphs_once() {
    let store = store_of(&trig(":g { :a :p 1, 2 . :b :q 1 } :h { :a :p 1 } :a :p 2, 3 ."));
    for (sparql, expected) in [
        ("(COUNT(*) AS ?n) { ?s ?p ?o }", "4"),
        ("(COUNT(*) AS ?n) { ?s :p ?o }", "3"),
        ("(COUNT(*) AS ?n) { ?s :p 1 }", "1"),
        ("(COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p ORDER BY ?p", "3, 1"),
    ] {
        let query = query(&format!("SELECT {sparql}"), "auto").union_default_graph(true);
        let found = rows(&store, &query.rewrite("count-scan", true)).unwrap();
        assert_eq!(found.join(", "), expected, "{sparql}");
    }
}

#[test]
fn a_count_is_exact_or_refused_however_large() {
    let star =
        |legs| format!("SELECT (COUNT(*) AS ?n) {{ {} }}", numbered("?a# :team ?t .", " ", legs));
    let store = &LAYOUTS[0].0;
    assert_eq!(rows(store, &query(&star(8), "auto")).unwrap(), [format!("3{}", "000".repeat(8))]);
    let too_many = rows(store, &query(&star(14), "auto"));
    assert!(matches!(too_many, Err(Error::Limit(_))), "{too_many:?}");
}

#[test]
fn a_cycle_that_outgrows_the_budget_falls_back() {
    let sparql = "SELECT (COUNT(*) AS ?n) { ?a :next ?b . ?a :knows ?c . ?b :knows ?c }";
    let query = query(sparql, "auto").rewrite("multiway-join", true).memory(1 << 16);
    let plan = LAYOUTS[0].0.analyze(&query).unwrap().to_string();
    assert!(plan.lines().any(|it| it.contains("fallback") && it.contains("spilled")), "{plan}");
    assert_eq!(rows(&LAYOUTS[0].0, &query).unwrap(), ["2999"]);
}

#[test]
fn what_depends_on_chance_is_worked_out_for_each_row() {
    let store = store_of(&trig(&numbered(":i# :team :t .", " ", 20)));
    for (sparql, expected) in [
        ("(COUNT(DISTINCT ?u) AS ?n) { ?a :team ?t . ?b :team ?t BIND(UUID() AS ?u) }", "400"),
        (
            "(COUNT(DISTINCT ?u) AS ?n) { ?a :team ?t OPTIONAL { ?b :team ?t } BIND(BNODE() AS ?u) }",
            "400",
        ),
        ("(COUNT(DISTINCT RAND()) AS ?n) { ?a :team ?t . ?b :team ?t }", "400"),
        (
            "(COUNT(*) AS ?n) { ?a :team ?t BIND(RAND() AS ?r) ?b :team ?u FILTER(?r = ?r + 0) }",
            "400",
        ),
        ("(COUNT(*) AS ?n) { ?a :team ?t FILTER(NOW() = NOW() && STR(NOW()) = STR(NOW())) }", "20"),
    ] {
        let force = |query: Query, name: &&str| query.rewrite(name, true);
        let query = triplet_planner::REWRITES
            .iter()
            .fold(query(&format!("SELECT {sparql}"), "auto"), force);
        assert_eq!(rows(&store, &query).unwrap(), [expected], "{sparql}");
    }
}
