//! From the parser's syntax tree to the algebra.

use hashbrown::HashMap;
use oxrdf::{Term, TermRef};
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use triplet_dictionary::Id;
use triplet_index::Snapshot;

use crate::algebra::Algebra;
use crate::{Constants, Graphs, Pattern, PlanError, Result, Slot, Var, Variables};

pub(crate) struct Translator<'a> {
    snapshot: &'a Snapshot,
    pub(crate) variables: Variables,
    pub(crate) constants: Constants,
    names: HashMap<String, Var>,
    blanks: HashMap<Term, Var>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot) -> Self {
        let (variables, constants, names, blanks) = Default::default();
        Self { snapshot, variables, constants, names, blanks }
    }

    pub(crate) fn var(&mut self, name: &str) -> Var {
        *self.names.entry_ref(name).or_insert_with(|| self.variables.named(name))
    }

    pub(crate) fn pattern(&mut self, pattern: &GraphPattern) -> Result<Algebra> {
        let unsupported = |what: &str| Err(PlanError::Unsupported(what.to_owned()));
        Ok(match pattern {
            GraphPattern::Bgp { patterns } => {
                Algebra::Patterns(patterns.iter().map(|p| self.triple(p)).collect::<Result<_>>()?)
            }
            GraphPattern::Project { inner, variables } => {
                let vars = variables.iter().map(|var| self.var(var.as_str())).collect();
                Algebra::Project(self.pattern(inner)?.into(), vars)
            }
            GraphPattern::Distinct { inner } => Algebra::Distinct(self.pattern(inner)?.into()),
            GraphPattern::Reduced { inner } => self.pattern(inner)?,
            GraphPattern::Slice { inner, start, length } => {
                Algebra::Slice(self.pattern(inner)?.into(), *start as u64, length.map(|n| n as u64))
            }
            GraphPattern::Extend { inner, variable, expression: Expression::Variable(count) } => {
                let all = AggregateExpression::CountSolutions { distinct: false };
                match &**inner {
                    GraphPattern::Group { inner, variables, aggregates }
                        if variables.is_empty() && aggregates[..] == [(count.clone(), all)] =>
                    {
                        Algebra::Count(
                            self.pattern(inner)?.into(),
                            vec![self.var(variable.as_str())],
                        )
                    }
                    _ => return unsupported("BIND, or an aggregate other than one COUNT(*),"),
                }
            }
            GraphPattern::Extend { .. } => return unsupported("an expression"),
            GraphPattern::Group { .. } => return unsupported("GROUP BY"),
            GraphPattern::Path { .. } => return unsupported("a property path"),
            GraphPattern::LeftJoin { .. } => return unsupported("OPTIONAL"),
            GraphPattern::Filter { .. } => return unsupported("FILTER"),
            GraphPattern::OrderBy { .. } => return unsupported("ORDER BY"),
            _ => return unsupported("a pattern other than a basic graph pattern"),
        })
    }

    fn triple(&mut self, triple: &TriplePattern) -> Result<Pattern> {
        let subject = self.term(&triple.subject)?;
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(node) => self.atom(node.into())?,
            NamedNodePattern::Variable(var) => Slot::Var(self.var(var.as_str())),
        };
        Ok(Pattern::new([subject, predicate, self.term(&triple.object)?], Graphs::One(Id::NONE)))
    }

    fn term(&mut self, term: &TermPattern) -> Result<Slot> {
        match term {
            TermPattern::NamedNode(node) => self.atom(node.into()),
            TermPattern::Literal(literal) => self.atom(literal.into()),
            TermPattern::Variable(var) => Ok(Slot::Var(self.var(var.as_str()))),
            TermPattern::BlankNode(node) => {
                let entry = self.blanks.entry(node.clone().into());
                Ok(Slot::Var(*entry.or_insert_with(|| self.variables.hidden())))
            }
        }
    }

    fn atom(&mut self, term: TermRef<'_>) -> Result<Slot> {
        Ok(Slot::Atom(self.constants.id(self.snapshot, term)?))
    }
}
