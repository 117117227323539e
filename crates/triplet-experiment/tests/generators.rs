//! What every generator promises, and the profile of each.

#![cfg(test)]

use std::io::read_to_string;

use triplet::model::Term;
use triplet::{RdfFormat, Store};
use triplet_experiment::{Generator, parse_count};

const ALL: [Generator; 3] = [Generator::University, Generator::Bibliography, Generator::Votes];

fn store(generator: Generator, triples: u64) -> Store {
    let store = Store::temporary().unwrap();
    let data = generator.generate(triples, 0);
    store.bulk_loader().reader("data", data, RdfFormat::NTriples).run().unwrap();
    assert_eq!(store.len().unwrap(), triples, "{generator:?} repeats a triple");
    store
}

/// The numbers in a query's one row.
fn numbers<const N: usize>(store: &Store, sparql: &str) -> [f64; N] {
    let row = store.query(sparql).unwrap().into_solutions().unwrap().next().unwrap().unwrap();
    std::array::from_fn(|place| match &row[place] {
        Term::Literal(number) => number.value().parse().unwrap(),
        other => panic!("{other}"),
    })
}

#[test]
fn a_smaller_output_is_a_prefix_and_the_seed_matters() {
    for generator in ALL {
        let text = |triples, seed| read_to_string(generator.generate(triples, seed)).unwrap();
        let whole = text(9000, 1);
        for triples in [0, 1, 777, 8999] {
            let part = text(triples, 1);
            assert!(whole.starts_with(&part) && part.lines().count() as u64 == triples);
        }
        assert!(whole != text(9000, 2));
    }
}

#[test]
fn a_year_of_votes_has_the_counts_of_the_star_groups_paper() {
    let counts = store(Generator::Votes, 67_392).snapshot().unwrap().statistics().unwrap();
    for (name, expected) in [
        ("#voter", [21_600, 21_600, 100]),
        ("#winner", [216, 216, 2]),
        ("#hasBallot", [21_600, 216, 21_600]),
        ("#option", [21_600, 21_600, 3]),
        ("/title", [216, 216, 216]),
    ] {
        let of = counts.predicates.iter().find(|it| it.iri.as_str().ends_with(name)).unwrap();
        assert_eq!([of.quads, of.subjects, of.objects], expected, "{name}");
    }
}

#[test]
fn departments_have_the_proportions_of_lubm() {
    let store = store(Generator::University, 30_000);
    let count = |pattern: &str| {
        let sparql = format!(
            "PREFIX : <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>
             SELECT (COUNT(*) AS ?n) {{ ?x {pattern} <http://www.Department1.University0.edu> }}"
        );
        numbers::<1>(&store, &sparql)[0]
    };
    let faculty = count(":worksFor");
    assert!((30.0..=42.0).contains(&faculty));
    assert!((8.0..=14.0).contains(&(count("a :UndergraduateStudent ; :memberOf") / faculty)));
    assert!((3.0..=4.0).contains(&(count("a :GraduateStudent ; :memberOf") / faculty)));
    assert_eq!(count("a :FullProfessor ; :headOf"), 1.0);
}

#[test]
fn the_bibliography_is_skewed_and_has_long_text() {
    let store = store(Generator::Bibliography, 60_000);
    for predicate in ["elements/1.1/creator", "terms/references"] {
        let sparql = format!(
            "SELECT (AVG(?n) AS ?mean) (MAX(?n) AS ?most) {{
               SELECT (COUNT(*) AS ?n) {{ ?s <http://purl.org/dc/{predicate}> ?o }} GROUP BY ?o }}"
        );
        let [mean, most] = numbers(&store, &sparql);
        assert!(most > 20.0 * mean, "{predicate}: {mean} {most}");
    }
    let sparql = "SELECT (MAX(STRLEN(STR(?o))) AS ?l) (COUNT(DISTINCT ?p) AS ?n) { ?s ?p ?o }";
    let [longest, predicates] = numbers(&store, sparql);
    assert!(longest > 1000.0 && predicates > 30.0, "{longest} {predicates}");
}

#[test]
fn counts_are_decimal() {
    assert_eq!(["7", "100K", "1.5m"].map(parse_count), [Ok(7), Ok(100_000), Ok(1_500_000)]);
    assert!(["", "-1", "1B", "many", "1e30"].iter().all(|text| parse_count(text).is_err()));
}
