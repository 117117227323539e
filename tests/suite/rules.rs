//! Each rule decides as section 4.3 of the TripleT paper says, as seen through `explain`.

use serde_json::Value;
use triplet::rules::{JoinOption, JoinRule, Position, Rules, SeedOption, SeedRule};
use triplet::{Query, Store};
use triplet_tests::stores::{query, store_of, trig};

/// `:s` and `:o` are in many triples, and `:rare` is in one.
fn store() -> Store {
    let mut data = String::from(":s :rare :o . :s :p :o, 'text' . :once :p :single . ");
    data.push_str(":from :bridge :to . ");
    data.extend((0..9).map(|n| format!(":s :q :n{n} . :n{n} :q :o . ")));
    store_of(&trig(&data))
}

/// Each choice at a decision point, with what made it.
fn decisions(store: &Store, query: &Query, point: &str) -> Vec<String> {
    let report: Value = serde_json::from_str(&store.explain(query).unwrap().to_json()).unwrap();
    let all = report["groups"][0]["decisions"].as_array().unwrap();
    let text = |value: &Value| value.as_str().unwrap().replace("http://example.org/", "");
    let describe = |made: &Value| format!("{}: {}", text(&made["choice"]), text(&made["by"]));
    all.iter().filter(|made| made["point"] == point).map(describe).collect()
}

fn first(store: &Store, point: &str, rules: &str, pattern: &str) -> String {
    let query = query(&format!("SELECT * {{ {pattern} }}"), &format!("rules:{rules}"));
    decisions(store, &query, point).remove(0)
}

/// Keeps the pattern that connects two pairs of patterns out of the choice between them.
struct BridgeLast;

impl JoinRule for BridgeLast {
    fn name(&self) -> &str {
        "bridge"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        let predicates = join.patterns().map(|pattern| pattern.atom(Position::Predicate));
        predicates.iter().flatten().filter(|atom| atom.to_string().ends_with("bridge>")).count()
            as u64
    }
}

/// Of two pairs of patterns, `rule` joins `better` first, wherever it is written.
fn assert_prefers(store: &Store, rule: &str, better: &str, worse: &str) {
    let worse = worse.replace('?', "?other_");
    let planner =
        Rules::new().with_join_rule(BridgeLast).planner(&format!("rules:bridge,{rule}")).unwrap();
    for ([a, b], pair) in [([better, &worse], "P1 with P2"), ([&worse, better], "P3 with P4")] {
        let query = query(&format!("SELECT * {{ {a} . {b} . ?x :bridge ?other_x }}"), "d2");
        let choice = decisions(store, &query.planner(planner.clone()), "join").remove(0);
        assert!(choice.starts_with(pair) && choice.ends_with(rule), "{a} . {b}: {choice}");
    }
}

#[test]
fn s1_prefers_subject_to_object_to_predicate() {
    let store = store();
    assert_eq!(first(&store, "seed", "S1", ":s :rare :o"), "P1 through <s>: S1");
    assert_eq!(first(&store, "seed", "S1", "?x :rare :o"), "P1 through <o>: S1");
    assert_eq!(first(&store, "scan", "S1", "?x :rare :o"), "P1 from OSP: only option");
}

#[test]
fn s2_prefers_the_rarest_atom() {
    let store = store();
    assert_eq!(first(&store, "seed", "S2", ":s :rare :o"), "P1 through <rare>: S2");
    assert_eq!(first(&store, "seed", "S2", ":s :q :n1"), "P1 through <n1>: S2");
}

#[test]
fn a_rule_decides_only_what_the_rules_before_it_left() {
    let store = store();
    assert_eq!(first(&store, "seed", "S1,S2", "?x :rare :o"), "P1 through <o>: S1");
    assert_eq!(first(&store, "seed", "S2,S1", "?x :rare :o"), "P1 through <rare>: S2");
    assert_eq!(first(&store, "seed", "S2,S1", ":once :p :single"), "P1 through <once>: S1");
    assert_eq!(first(&store, "seed", "", "?x :rare :o"), "P1 through <rare>: tie-break");
}

#[test]
fn j1_prefers_a_merge_join() {
    assert_prefers(&store(), "J1", "?x :p ?y . ?x :q ?z", "?x :p ?y . ?y :q ?z");
}

#[test]
fn j2_prefers_patterns_by_where_their_atoms_stand() {
    let store = store();
    let ranked =
        [":s ?x :o", ":s :p ?x", "?x :p :o", ":s ?x ?y", "?x ?y :o", "?x :p ?y", "?x ?y ?z"];
    for pair in ranked.windows(2) {
        let [better, worse] = [pair[0], pair[1]].map(|pattern| format!("{pattern} . ?x ?v ?w"));
        assert_prefers(&store, "J2", &better, &worse);
    }
}

#[test]
fn j3_prefers_joins_by_where_their_variable_stands() {
    let store = store();
    let ranked = [
        "?x :p ?a . ?b ?x ?c",
        "?a :p ?x . ?b ?x ?c",
        "?x :p ?a . ?b :q ?x",
        "?x :p ?a . ?x :q ?b",
        "?a :p ?x . ?b :q ?x",
        "?a ?x ?b . ?c ?x ?d",
    ];
    for pair in ranked.windows(2) {
        assert_prefers(&store, "J3", pair[0], pair[1]);
    }
}

#[test]
fn j4_prefers_a_pattern_with_a_literal() {
    assert_prefers(&store(), "J4", "?x :p 'text' . ?x :q ?y", "?x :p :o . ?x :q ?y");
}

#[test]
fn j5_prefers_the_smallest_result() {
    assert_prefers(&store(), "J5", "?x :rare ?y . ?x :p ?z", "?x :q ?y . ?x :q ?z");
}

/// The query of the paper's Figure 4: two stars of articles that meet at a journal.
const STAR_CHAIN: &str = "SELECT * {
    ?1 a :Article ; :creator :Paul_Erdoes ; :journal ?3 ; :references ?4 .
    ?5 a :Article ; :creator :Dell_Kosel ; :journal ?3 ; :references ?7 . }";

/// Articles have several references and journals have few articles, so that by the statistics the
/// link between the stars is smaller than a join within them.
fn bibliography() -> Store {
    let article = |n: usize| {
        let author = [":Paul_Erdoes", ":Dell_Kosel", ":Other"][n % 3];
        let mut text = format!(":a{n} a :Article ; :creator {author} ; :references 1, 2, 3 . ");
        if n < 12 {
            text += &format!(":a{n} :journal :j{} . ", if n < 2 { 0 } else { n });
        }
        text
    };
    store_of(&trig(&(0..300).map(article).collect::<String>()))
}

#[test]
fn the_star_chain_query_has_more_hash_joins_under_a4_than_under_a3() {
    let store = bibliography();
    let hash_joins = ["a3", "a4"].map(|planner| {
        let query = query(STAR_CHAIN, planner);
        let rows = store.execute(&query).unwrap().into_solutions().unwrap();
        let articles = rows.map(Result::unwrap).map(|row| format!("{} {}", row["1"], row["5"]));
        let pair = "<http://example.org/a0> <http://example.org/a1>";
        assert_eq!(Vec::from_iter(articles), [pair; 9]);
        let joins = decisions(&store, &query, "join");
        assert_eq!(joins.len(), 7);
        insta::assert_snapshot!(format!("star_chain_{planner}"), joins.join("\n"));
        Vec::from_iter((0..7).filter(|&step| joins[step].contains("hash join")))
    });
    // Under a3 each star is merged, and only the link between them is hashed.
    assert_eq!(hash_joins[0], [6]);
    assert!(hash_joins[1].len() > 1, "{hash_joins:?}");
}

struct PredicateFirst;

impl SeedRule for PredicateFirst {
    fn name(&self) -> &str {
        "predicate"
    }

    fn rank(&self, seed: &SeedOption<'_>) -> u64 {
        u64::from(seed.position() != Position::Predicate)
    }
}

struct LargestFirst;

impl JoinRule for LargestFirst {
    fn name(&self) -> &str {
        "largest"
    }

    fn rank(&self, join: &JoinOption<'_>) -> u64 {
        u64::MAX - join.rows()
    }
}

#[test]
fn an_application_adds_its_own_rules() {
    let (store, spec) = (store(), "rules:predicate,S1,largest,J1");
    assert!(spec.parse::<triplet::Planner>().unwrap_err().to_string().contains("`predicate`"));
    let rules = Rules::new().with_seed_rule(PredicateFirst).with_join_rule(LargestFirst);
    let query = query("SELECT * { ?x :rare :o ; :q ?y, ?z }", "d2");
    let query = query.planner(rules.planner(spec).unwrap());
    assert_eq!(decisions(&store, &query, "seed")[0], "P1 through <rare>: predicate");
    assert_eq!(decisions(&store, &query, "join")[0], "P2 with P3, merge join: largest");
    assert_eq!(store.execute(&query).unwrap().into_solutions().unwrap().count(), 81);
}
