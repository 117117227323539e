//! The terms that a graph and its queries share, and graphs made of them.

use fastrand::Rng;
use oxrdf::Quad;

use super::literals::Edges;
use super::pick;
use crate::stores::trig;

/// Many are equal in value and differ as terms.
const NUMBERS: [&str; 12] = [
    "0",
    "1",
    "01",
    "'+1'^^xsd:integer",
    "1.0",
    "'1'^^xsd:int",
    "2",
    "2.0",
    "3",
    "-1",
    "0.5",
    "1.50",
];
const STRINGS: [&str; 10] =
    ["''", "'a'", "'ab'", "'abc'", "'b'", "'1'", "'é'", "'a'@en", "'ab'@en", "'a'@de"];
const ODDITIES: [&str; 8] = [
    "true",
    "false",
    "'1'^^xsd:boolean",
    "'a'^^xsd:integer",
    "'a'^^:type",
    "'b'^^:type",
    "1e0",
    "'NaN'^^xsd:double",
];

/// Terms as Turtle and SPARQL write them, each without a space.
#[derive(Debug)]
pub struct Vocabulary {
    pub(super) nodes: Vec<String>,
    pub(super) predicates: Vec<String>,
    pub(super) literals: Vec<String>,
    /// Empty if all triples are in the default graph.
    pub(super) graphs: Vec<String>,
    /// Where the literals came from, if they are at the edges of their types.
    pub(super) edges: Option<Edges>,
}

fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

/// The first items are much the most likely.
fn skewed<'a>(rng: &mut Rng, items: &'a [String]) -> &'a str {
    &items[(rng.f64().powi(2) * items.len() as f64) as usize]
}

impl Vocabulary {
    /// So few terms that patterns match and join by chance.
    pub fn small(rng: &mut Rng) -> Self {
        let pools: &[&[&str]] = match rng.u8(..4) {
            0 => &[&NUMBERS],
            1 => &[&STRINGS],
            2 => &[&NUMBERS, &STRINGS],
            _ => &[&NUMBERS, &STRINGS, &ODDITIES],
        };
        let (count, pool) = (rng.usize(2..8), pools.concat());
        Self {
            nodes: numbered(":n", rng.usize(2..6)),
            predicates: numbered(":p", rng.usize(1..4)),
            literals: (0..count).map(|_| pick(rng, &pool).to_owned()).collect(),
            graphs: numbered(":g", rng.usize(..4)),
            edges: None,
        }
    }

    /// A few nodes, and about `count` literals at the edges of a few types. Some are not in the data.
    pub fn edges(rng: &mut Rng, count: usize) -> Self {
        let edges = Edges::new(rng);
        Self {
            nodes: numbered(":n", rng.usize(2..6) + count / 8),
            predicates: numbered(":p", 2),
            literals: (0..count).map(|_| edges.any(rng)).collect(),
            graphs: Vec::new(),
            edges: Some(edges),
        }
    }

    /// Terms for a graph of about `3 * nodes` triples.
    pub fn large(nodes: usize, graphs: usize) -> Self {
        Self {
            nodes: numbered(":n", nodes),
            predicates: numbered(":p", 4),
            literals: numbered("", nodes / 10),
            graphs: numbered(":g", graphs),
            edges: None,
        }
    }

    /// About `count` quads, some of them repeats. An atom may have several roles.
    pub fn quads(&self, rng: &mut Rng, count: usize) -> Vec<Quad> {
        let node = |rng: &mut Rng| match rng.u8(..40) {
            0 | 1 => pick(rng, &["_:x", "_:y"]),
            2 => pick(rng, &self.predicates),
            3 | 4 if !self.graphs.is_empty() => pick(rng, &self.graphs),
            5..=8 => self.nodes[0].as_str(),
            _ => pick(rng, &self.nodes),
        };
        let statement = |_| {
            let graph = match self.graphs.is_empty() || rng.u8(..5) < 3 {
                true => "",
                false => skewed(rng, &self.graphs),
            };
            let (subject, predicate) = (node(rng), skewed(rng, &self.predicates));
            let is_literal = rng.u8(..10) < if self.edges.is_some() { 9 } else { 4 };
            let object = if is_literal { skewed(rng, &self.literals) } else { node(rng) };
            format!("{graph} {{ {subject} {predicate} {object} }}\n")
        };
        trig(&(0..count).map(statement).collect::<String>())
    }

    /// An IRI for a query. The data may lack it.
    pub(super) fn node(&self, rng: &mut Rng) -> &str {
        match rng.u8(..16) {
            0 => ":absent",
            1 => pick(rng, &self.predicates),
            2 | 3 => &self.nodes[0],
            _ => pick(rng, &self.nodes),
        }
    }

    pub(super) fn predicate(&self, rng: &mut Rng) -> &str {
        if rng.u8(..30) == 0 { self.node(rng) } else { skewed(rng, &self.predicates) }
    }

    pub(super) fn literal(&self, rng: &mut Rng) -> &str {
        match rng.u8(..10) {
            0 => pick(rng, &NUMBERS),
            1 => pick(rng, &STRINGS),
            _ => skewed(rng, &self.literals),
        }
    }

    pub(super) fn term(&self, rng: &mut Rng) -> &str {
        if rng.bool() { self.node(rng) } else { self.literal(rng) }
    }
}
