//! The shape and selectivity of a query, by which the TripleT paper groups its results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

/// Subject, predicate and object, as SPARQL.
pub(crate) type Pattern = [String; 3];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Shape {
    /// No variable is in more than two patterns.
    Chain,
    /// One variable is in all patterns.
    Star,
    /// Any other tree.
    StarChain,
    /// Patterns and variables make a cycle.
    Loop,
    /// Not one connected join.
    Other,
}

fn is_variable(term: &str) -> bool {
    term.starts_with('?')
}

impl Shape {
    pub(crate) const JOINS: [Self; 4] = [Self::Chain, Self::Star, Self::StarChain, Self::Loop];

    pub(crate) fn name(self) -> &'static str {
        ["chain", "star", "star-chain", "loop", "other"][self as usize]
    }

    pub(crate) fn of(patterns: &[Pattern]) -> Self {
        let mut holders = BTreeMap::<&str, Vec<usize>>::new();
        for (number, pattern) in patterns.iter().enumerate() {
            for variable in pattern.iter().filter(|term| is_variable(term)) {
                holders.entry(variable).or_default().push(number);
            }
        }
        let mut component: Vec<usize> = (0..patterns.len()).collect();
        let mut has_cycle = false;
        for pair in holders.values().flat_map(|numbers| numbers.windows(2)) {
            let (kept, joined) = (component[pair[0]], component[pair[1]]);
            has_cycle |= kept == joined;
            component.iter_mut().filter(|it| **it == joined).for_each(|it| *it = kept);
        }
        if patterns.len() < 2 || component.iter().any(|&it| it != component[0]) {
            return Self::Other;
        }
        let joining =
            |number| holders.values().filter(move |it| it.len() > 1 && it.contains(&number));
        match holders.values().map(Vec::len).max().unwrap_or(0) {
            _ if has_cycle => Self::Loop,
            most if most == patterns.len() => Self::Star,
            2 if (0..patterns.len()).all(|number| joining(number).count() <= 2) => Self::Chain,
            _ => Self::StarChain,
        }
    }
}

/// Whether a pattern has a constant subject, or a constant object other than a class.
pub(crate) fn is_selective(patterns: &[Pattern]) -> bool {
    patterns.iter().any(|[s, p, o]| !is_variable(s) || (!is_variable(o) && p != TYPE))
}

pub(crate) fn selectivity_name(is_selective: bool) -> &'static str {
    if is_selective { "selective" } else { "non-selective" }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patterns(text: &str) -> Vec<Pattern> {
        let terms = |pattern: &str| pattern.split(' ').map(str::to_owned).collect::<Vec<_>>();
        text.split(", ").map(|pattern| terms(pattern).try_into().unwrap()).collect()
    }

    #[test]
    fn shapes() {
        for (text, shape) in [
            ("?a p ?b, ?c p ?b, ?c q x", Shape::Chain),
            ("?a p ?b, ?c p ?a, ?a q x", Shape::Star),
            ("?a p ?b, ?a q ?c, ?a r ?d, ?d p ?e", Shape::StarChain),
            ("?a p ?b, ?b p ?c, ?c p ?a", Shape::Loop),
            ("?a p ?b, ?a q ?b", Shape::Loop),
            ("?a p x, ?b p x", Shape::Other),
            ("?a p ?b", Shape::Other),
        ] {
            assert_eq!(Shape::of(&patterns(text)), shape, "{text}");
        }
    }

    #[test]
    fn a_class_is_not_selective() {
        assert!(!is_selective(&patterns(&format!("?a {TYPE} x, ?a p ?b"))));
        assert!(is_selective(&patterns("?a p x")) && is_selective(&patterns("x p ?a")));
    }
}
