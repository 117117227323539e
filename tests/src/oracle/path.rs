//! Property paths (section 18.4).

use std::collections::HashSet;

use oxrdf::{NamedNode, Term};
use spargebra::algebra::PropertyPathExpression as Path;

use super::{Decided, Scope};

type Pairs = Vec<[Term; 2]>;

impl Scope<'_> {
    /// The ends of each match. An end that is `None` is a variable.
    pub(super) fn path(
        self,
        from: Option<&Term>,
        path: &Path,
        to: Option<&Term>,
    ) -> Decided<Pairs> {
        let is = |term: &Term, iri: &NamedNode| matches!(term, Term::NamedNode(it) if it == iri);
        let mut pairs = match path {
            Path::NamedNode(iri) => self.links(|predicate| is(predicate, iri)),
            Path::NegatedPropertySet(iris) => {
                self.links(|predicate| !iris.iter().any(|iri| is(predicate, iri)))
            }
            Path::Reverse(inner) => flipped(self.path(to, inner, from)?),
            Path::Alternative(a, b) => [self.path(from, a, to)?, self.path(from, b, to)?].concat(),
            Path::Sequence(first, second) => {
                let (mut pairs, second) = (Vec::new(), self.path(None, second, to)?);
                for [start, middle] in self.path(from, first, None)? {
                    let onward = second.iter().filter(|[other, _]| *other == middle);
                    pairs.extend(onward.map(|[_, end]| [start.clone(), end.clone()]));
                    self.within_limit(&pairs)?;
                }
                pairs
            }
            Path::ZeroOrOne(step) => self.repeated(from, step, (true, false), to)?,
            Path::ZeroOrMore(step) => self.repeated(from, step, (true, true), to)?,
            Path::OneOrMore(step) => self.repeated(from, step, (false, true), to)?,
        };
        let fits = |end: Option<&Term>, term: &Term| end.is_none_or(|end| end == term);
        pairs.retain(|[start, end]| fits(from, start) && fits(to, end));
        Ok(pairs)
    }

    fn links(self, accepts: impl Fn(&Term) -> bool) -> Pairs {
        let triples = self.graph.iter().filter(|[_, predicate, _]| accepts(predicate));
        triples.map(|[subject, _, object]| [subject.clone(), object.clone()]).collect()
    }

    /// Each pair once, however many ways lead from one end to the other.
    fn repeated(
        self,
        from: Option<&Term>,
        step: &Path,
        times @ (zero, many): (bool, bool),
        to: Option<&Term>,
    ) -> Decided<Pairs> {
        let starts: HashSet<&Term> = match (from, to) {
            (Some(start), _) => HashSet::from([start]),
            (None, None) => self.graph.iter().flat_map(|[s, _, o]| [s, o]).collect(),
            (None, Some(_)) => {
                let back = Path::Reverse(Box::new(step.clone()));
                return Ok(flipped(self.repeated(to, &back, times, None)?));
            }
        };
        // One evaluation serves every start, since a step reaches only nodes of the graph, or
        // the term that it starts from.
        let mut steps = self.path(None, step, None)?;
        if from.is_some() {
            steps.extend(self.path(from, step, None)?);
        }
        let mut pairs = Vec::new();
        for start in starts {
            let mut reached: HashSet<&Term> = zero.then_some(start).into_iter().collect();
            let mut waiting = vec![start];
            while let Some(node) = waiting.pop() {
                for [_, next] in steps.iter().filter(|[other, _]| other == node) {
                    if reached.insert(next) && many {
                        waiting.push(next);
                    }
                }
            }
            pairs.extend(reached.into_iter().map(|end| [start.clone(), end.clone()]));
        }
        Ok(pairs)
    }
}

fn flipped(pairs: Pairs) -> Pairs {
    pairs.into_iter().map(|[start, end]| [end, start]).collect()
}
