//! A store as a graph to walk at random.

use fastrand::Rng;
use triplet::model::{GraphName, NamedOrBlankNodeRef, Term, Triple};
use triplet::{Query, Snapshot};

use crate::Result;
use crate::shape::TYPE;

/// Of a node's triples in each direction, only so many are read.
const MOST_NEIGHBOURS: usize = 300;

/// A triple as seen from one of its ends.
#[derive(Clone, PartialEq)]
pub(super) struct Edge {
    pub(super) triple: Triple,
    pub(super) is_forward: bool,
}

impl Edge {
    pub(super) fn far_end(&self) -> Term {
        if self.is_forward {
            self.triple.object.clone()
        } else {
            self.triple.subject.clone().into()
        }
    }

    pub(super) fn is_type(&self) -> bool {
        self.triple.predicate.as_str() == TYPE.trim_matches(['<', '>'])
    }

    /// Whether a walk may go on from the far end. Literals and classes join too much.
    pub(super) fn leads_on(&self) -> bool {
        !self.triple.object.is_literal() && !self.is_type()
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.is_forward == other.is_forward && self.triple.predicate == other.triple.predicate
    }
}

pub(super) fn rows(store: &Snapshot, query: &Query) -> triplet::Result<Vec<triplet::Solution>> {
    store.execute(query)?.into_solutions()?.collect()
}

pub(super) fn count(term: &Term) -> u64 {
    match term {
        Term::Literal(literal) => literal.value().parse().unwrap_or(0),
        _ => 0,
    }
}

/// The default graph or, if that is empty, the named graph of the last starting point.
pub(super) struct Graph<'a> {
    store: &'a Snapshot,
    pattern: &'static str,
    /// Each predicate, with the number of its triples.
    predicates: Vec<(Term, u64)>,
    current: GraphName,
}

impl<'a> Graph<'a> {
    pub(super) fn new(store: &'a Snapshot) -> Result<Self> {
        let has_default = store.query("ASK { ?s ?p ?o }")?.into_boolean()?;
        let pattern = if has_default { "?s ?p ?o" } else { "GRAPH ?g { ?s ?p ?o }" };
        let sparql = format!("SELECT ?p (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?p ORDER BY ?p");
        let counts = rows(store, &Query::parse(&sparql)?)?;
        let predicates = counts.iter().map(|row| (row[0].clone(), count(&row[1]))).collect();
        Ok(Self { store, pattern, predicates, current: GraphName::DefaultGraph })
    }

    /// What a query must put after `GRAPH`, if it needs that.
    pub(super) fn name(&self) -> Option<String> {
        match &self.current {
            GraphName::NamedNode(iri) => Some(iri.to_string()),
            GraphName::BlankNode(_) => Some("?graph".to_owned()),
            GraphName::DefaultGraph => None,
        }
    }

    /// The subject of a random triple. A predicate weighs the square root of its triples, so that
    /// the commonest do not crowd out the rest.
    pub(super) fn start(&mut self, rng: &mut Rng) -> Result<Option<Term>> {
        let total: u64 = self.predicates.iter().map(|(_, triples)| triples.isqrt()).sum();
        let (point, mut sum) = (rng.u64(..total.max(1)), 0);
        let Some((predicate, triples)) = self.predicates.iter().find(|(_, triples)| {
            sum += triples.isqrt();
            sum > point
        }) else {
            return Ok(None);
        };
        let (pattern, offset) = (self.pattern, rng.u64(..*triples));
        let keys = if pattern.contains("?g") { "?s ?g" } else { "?s" };
        let sparql =
            format!("SELECT ?s ?g {{ {pattern} }} ORDER BY {keys} OFFSET {offset} LIMIT 1");
        let query = Query::parse(&sparql)?.substitute("p", predicate.clone());
        let Some(row) = rows(self.store, &query)?.pop() else { return Ok(None) };
        self.current = match row.get("g") {
            Some(Term::NamedNode(iri)) => iri.clone().into(),
            Some(Term::BlankNode(node)) => node.clone().into(),
            _ => GraphName::DefaultGraph,
        };
        Ok(row.get("s").cloned())
    }

    /// Triples from and to a node, shuffled so that each predicate and direction is as likely to
    /// come first, and with at most `each` of one.
    pub(super) fn edges(&self, node: &Term, each: usize, rng: &mut Rng) -> Result<Vec<Edge>> {
        let subject: NamedOrBlankNodeRef<'_> = match node {
            Term::NamedNode(iri) => iri.into(),
            Term::BlankNode(blank) => blank.into(),
            _ => return Ok(Vec::new()),
        };
        let mut kinds: Vec<Vec<Edge>> = Vec::new();
        for (from, to) in [(Some(subject), None), (None, Some(node.as_ref()))] {
            let quads =
                self.store.quads_for_pattern(from, None, to, Some(self.current.as_ref()))?;
            for quad in quads.take(MOST_NEIGHBOURS) {
                let edge = Edge { triple: quad?.into(), is_forward: from.is_some() };
                match kinds.iter_mut().find(|kind| kind[0].is_like(&edge)) {
                    Some(kind) => kind.push(edge),
                    None => kinds.push(vec![edge]),
                }
            }
        }
        rng.shuffle(&mut kinds);
        kinds.iter_mut().for_each(|kind| rng.shuffle(kind));
        Ok(kinds.into_iter().flat_map(|kind| kind.into_iter().take(each)).collect())
    }
}
