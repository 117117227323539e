//! `auto` answers each choke point of the LDBC report, on skewed and correlated data. Each test
//! bounds the rows read, and shows that the order which the choke point warns of breaks the bound.

use serde_json::Value;
use triplet::Store;
use triplet_tests::stores::{query, store_of, trig};

fn store(count: usize, describe: impl Fn(usize) -> String) -> Store {
    store_of(&trig(&(0..count).map(describe).collect::<String>()))
}

fn when(holds: bool, text: impl Into<String>) -> String {
    if holds { text.into() } else { String::new() }
}

fn analysis(store: &Store, pattern: &str, planner: &str) -> (u64, Value) {
    let report = store.analyze(&query(&format!("SELECT * {{ {pattern} }}"), planner)).unwrap();
    (report.rows_read().unwrap(), report.to_json().parse().unwrap())
}

/// Gives the report of `auto`.
fn assert_reads_under(
    bound: u64,
    store: &Store,
    pattern: &str,
    answers: u64,
    naive: &str,
) -> Value {
    let [(read, report), (wasted, other)] = ["auto", naive].map(|it| analysis(store, pattern, it));
    assert!(read < bound, "read {read} rows for {pattern}\n{}", report["plan"]);
    assert!(wasted > 2 * bound, "{naive} read only {wasted} rows for {pattern}");
    assert_eq!([&report, &other].map(|it| &it["plan"]["actual_rows"]), [answers; 2]);
    report
}

/// One in a hundred is a fan, who likes many things and, but for two, lives out of town.
fn fans() -> Store {
    store(9000, |n| {
        let likes: String = (0..60).map(|thing| format!(":p{n} :likes :t{thing} . ")).collect();
        let fan =
            format!(":p{n} a :Fan . {likes}") + &when(n > 100, format!(":p{n} :banned {n} . "));
        when(n % 100 == 0, fan)
            + &when(n % 100 != 0 || n <= 100, format!(":p{n} :livesIn :Town . "))
    })
}

#[test]
fn a_star_is_not_ordered_by_pattern_size() {
    assert_reads_under(2500, &fans(), "?x a :Fan ; :likes ?thing ; :livesIn :Town", 120, "written");
}

#[test]
fn many_patterns_are_planned_in_few_steps() {
    let store = store(3000, |n| {
        let end = when(n % 1000 == 999, format!(":n{n} :is :last . "));
        format!(":n{n} :next :n{} ; :colour {} . {end}", n + 1, n % 7)
    });
    for (patterns, most_steps) in [(23, 1500), (201, 15_000)] {
        let link = |n| format!("?v{n} :colour ?c{n} ; :next ?v{} . ", n + 1);
        let links: String = (0..patterns / 2).map(link).collect();
        let pattern = format!("{links} ?v{} :is :last", patterns / 2);
        let analyse =
            |planner| store.analyze(&query(&format!("SELECT * {{ {pattern} }}"), planner)).unwrap();
        let (report, bound) = (analyse("auto"), 40 * patterns);
        assert!(
            report.rows_read().unwrap() < bound
                && analyse("written").rows_read().unwrap() > 2 * bound,
            "{report}"
        );
        let text = report.to_string();
        let steps = text.lines().find_map(|line| line.strip_suffix(" steps")?.rsplit(' ').next());
        assert!(
            steps.unwrap().parse::<u64>().unwrap() < most_steps && text.contains("actual 3,"),
            "{text}"
        );
    }
}

#[test]
fn a_bushy_plan_is_found() {
    // Every team is in one of two leagues, so going from one side to the other meets them all.
    let store = store(6000, |n| {
        let side = when(n % 600 < 2, format!(":p{n} :side :left . "))
            + &when(n % 600 / 2 == 150, format!(":p{n} :side :right . "));
        format!(":p{n} :in :t{n} . :t{n} :of :league{} . {side}", n % 2)
    });
    let pattern =
        "?a :side :left ; :in ?s . ?s :of ?league . ?t :of ?league . ?b :in ?t ; :side :right";
    let report = assert_reads_under(2500, &store, pattern, 200, "written");
    let is_join = |plan: &Value| plan["operator"].as_str().unwrap().contains("join");
    let inputs = report["plan"]["inputs"][0]["inputs"].as_array().unwrap();
    assert!(inputs.iter().all(is_join), "{:#}", report["plan"]);
}

#[test]
fn optional_moves_down_under_its_filter() {
    let (store, optional) = (fans(), "OPTIONAL { ?x :banned ?why }");
    let all = format!("?x a :Fan ; :likes ?thing {optional}");
    let (read, report) = analysis(&store, &format!("{all} FILTER(!BOUND(?why))"), "auto");
    assert!(read < 1000, "read {read} rows\n{:#}", report["plan"]);
    assert_eq!(report["plan"]["actual_rows"], 120);
    assert!(analysis(&store, &all, "auto").0 > 5000);
}

#[test]
fn correlated_predicates_in_a_star() {
    // Taken as independent, the four patterns about a book would leave two rows and not 1,000.
    let store = store(8000, |n| {
        let born = if n % 2000 == 0 { "Oslo".to_owned() } else { format!("town{}", n % 9) };
        let kind = n % 8;
        format!(
            ":b{n} :genre {kind} ; :shelf {kind} ; :cover {kind} ; :series {kind} ; :by :a{n} . :a{n} :born :{born} . "
        )
    });
    let pattern = "?b :genre 0 ; :shelf 0 ; :cover 0 ; :series 0 ; :by ?a . ?a :born :Oslo";
    assert_reads_under(600, &store, pattern, 4, "written");
}

#[test]
fn correlated_predicates_in_a_chain_of_stars() {
    // Those who live in a town speak its language, and know only their neighbours.
    let store = store(4000, |n| {
        let knows: String =
            (1..6).map(|step| format!("; :knows :p{} ", (n + 10 * step) % 4000)).collect();
        let whaler = when(n % 400 == 0, format!(":firm{n} :trade :whaling . "));
        format!(":p{n} :livesIn {0} ; :speaks {0} ; :worksAt :firm{n} {knows} . {whaler}", n % 10)
    });
    let pattern = "?p :livesIn 0 ; :speaks 0 ; :knows ?q . ?q :livesIn 0 ; :speaks 0 ; :worksAt ?firm . ?firm :trade :whaling";
    assert_reads_under(2000, &store, pattern, 50, "written");
}

#[test]
fn the_small_side_changes_with_the_constants() {
    // Both countries have ten regions, so the sizes of the patterns do not tell them apart.
    let store = store(6000, |n| {
        let country = if n % 601 == 0 { "small" } else { "large" };
        let region = format!(":{country}{}", n % 10);
        format!(":p{n} :in {region} ; :name {n} ; :alias {} . {region} :of :{country} . ", n ^ 1)
    });
    for (a, b, naive) in [("small", "large", "order:6,5,4,3,2,1"), ("large", "small", "written")] {
        let pattern = format!(
            "?r :of :{a} . ?a :in ?r ; :name ?name . ?b :alias ?name ; :in ?s . ?s :of :{b}"
        );
        assert_reads_under(1500, &store, &pattern, 10, naive);
    }
}

#[test]
fn a_path_starts_from_its_more_selective_end() {
    let store = store(8000, |n| {
        let rare = when(n == 1000, format!(":n{n} :is :rare . "));
        format!(":n{n} :parent :n{} ; :is :common . {rare}", n / 2)
    });
    for (below, above, answers) in [("rare", "common", 10), ("common", "rare", 6)] {
        let pattern = format!("?a :is :{below} ; :parent+ ?b . ?b :is :{above}");
        let (read, report) = analysis(&store, &pattern, "auto");
        assert!(read < 400, "read {read} rows for {pattern}");
        assert_eq!(report["plan"]["actual_rows"], answers);
    }
    assert!(analysis(&store, "?a :is :common ; :parent+ ?b", "auto").0 > 8000);
}
