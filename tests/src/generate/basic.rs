//! Queries over one basic graph pattern.

use fastrand::Rng;

use super::{Vocabulary, pick};

const VARIABLES: [&str; 6] = ["?a", "?b", "?c", "?d", "?e", "_:f"];

/// A `SELECT` or `ASK` over up to `most_patterns` triple patterns, which need not be connected.
pub fn basic_query(rng: &mut Rng, terms: &Vocabulary, most_patterns: usize) -> String {
    let variables = &VARIABLES[..rng.usize(2..=VARIABLES.len())];
    let mut pattern = String::new();
    for _ in 0..rng.usize(1..=most_patterns) {
        let subject = if rng.u8(..6) == 0 { terms.node(rng) } else { pick(rng, variables) };
        let predicate = match rng.u8(..16) {
            0 => pick(rng, &VARIABLES[..3]),
            1..=3 => pick(rng, &["?p", "?q"]),
            _ => terms.predicate(rng),
        };
        let object = if rng.u8(..5) == 0 { terms.term(rng) } else { pick(rng, variables) };
        pattern += &format!("{subject} {predicate} {object} . ");
    }
    let head = match rng.u8(..10) {
        0 => return format!("ASK {{ {pattern}}}"),
        1 | 2 => return format!("SELECT ( COUNT(*) AS ?n ) {{ {pattern}}}"),
        3..=5 => "*",
        _ => pick(rng, &["?a", "?b", "?b ?a", "?a ?p", "?c ?a ?unused"]),
    };
    let distinct = pick(rng, &["", "", "DISTINCT"]);
    let slice =
        pick(rng, &["", "", "", "", "", "LIMIT 0", "LIMIT 3", "OFFSET 2", "LIMIT 200 OFFSET 1"]);
    format!("SELECT {distinct} {head} {{ {pattern}}} {slice}")
}
