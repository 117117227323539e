//! Making a failing case smaller while it still fails.

use triplet::Query;

use super::{Sample, Setting};
use crate::stores::PREFIXES;

/// Each try loads a store and asks the oracle, so larger data is reported as it is.
const MOST_QUADS: usize = 200;

/// Describes the smallest failure found, or gives `None` if the failure does not repeat.
pub(super) fn report(sample: &Sample, sparql: &str, setting: &Setting) -> Option<String> {
    if sample.quads.len() > MOST_QUADS {
        return sample.report(sparql, setting);
    }
    let sparql = shrink_query(sparql, |sparql| sample.failure(sparql, setting).is_some());
    let mut quads = sample.quads.clone();
    for size in [8, 1] {
        for start in (0..quads.len()).step_by(size).rev() {
            let fewer = [&quads[..start], &quads[quads.len().min(start + size)..]].concat();
            if Sample::new(&fewer).failure(&sparql, setting).is_some() {
                quads = fewer;
            }
        }
    }
    let sample = Sample::new(&quads);
    sample.report(&shrink_query(&sparql, |it| sample.failure(it, setting).is_some()), setting)
}

/// The generators put spaces between tokens. What no longer parses does not fail.
fn shrink_query(sparql: &str, fails: impl Fn(&str) -> bool) -> String {
    let mut tokens: Vec<&str> = sparql.split_whitespace().collect();
    // The store refuses a few malformed queries that the oracle's parser lets through.
    let parses = |sparql: &str| Query::parse(&format!("{PREFIXES}{sparql}")).is_ok();
    let fails = |cut: &str| fails(cut) && parses(cut) == parses(sparql);
    let mut before = usize::MAX;
    while tokens.len() < before {
        before = tokens.len();
        for start in 0..before {
            let mut fair = cuts(&tokens, start).into_iter().filter(|cut| !has_bare_having(cut));
            let smaller = fair.find(|cut| fails(&cut.join(" ")));
            tokens = smaller.unwrap_or(tokens);
        }
    }
    tokens.join(" ")
}

/// In the algebra, the oracle cannot tell a `HAVING` without groups from a `FILTER`.
fn has_bare_having(tokens: &[&str]) -> bool {
    let grouping = ["GROUP", "COUNT", "MIN", "MAX", "SUM", "AVG", "SAMPLE", "GROUP_CONCAT"];
    tokens.contains(&"HAVING") && !tokens.iter().any(|token| grouping.contains(token))
}

/// The tokens without a balanced run that begins at `start`, longest first, and then without
/// just the ends of a bracketed one.
fn cuts<'a>(tokens: &[&'a str], start: usize) -> Vec<Vec<&'a str>> {
    let (mut cuts, mut depth) = (Vec::new(), 0);
    for (end, token) in tokens.iter().enumerate().skip(start) {
        depth += token.matches(['{', '(']).count() as isize;
        depth -= token.matches(['}', ')']).count() as isize;
        if depth < 0 {
            break;
        }
        if depth == 0 {
            let (head, tail) = (&tokens[..start], &tokens[end + 1..]);
            cuts.push([head, tail].concat());
            if end > start && matches!(*token, "}" | ")") {
                cuts.insert(0, [head, &tokens[start + 1..end], tail].concat());
            }
        }
    }
    cuts.reverse();
    cuts
}
