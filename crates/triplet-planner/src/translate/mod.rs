//! From the parser's syntax tree to the algebra.

mod dataset;
mod expression;
mod form;
mod modifiers;
mod path;
mod service;
mod terms;

use std::sync::Arc;

use hashbrown::HashMap;
use oxrdf::{BlankNode, Term};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::GroundTerm;
use triplet_dictionary::Id;
use triplet_index::Snapshot;

use crate::clause::{JoinKind, Table};
use crate::expression::Expr;
use crate::logical::{Correlation, Node, Op, Outer};
use crate::{Constants, Graphs, PlanError, Result, Var, Variables};

/// A wider row of `VALUES` is a table, rather than a constant for each variable.
const MOST_PINNED: usize = 64;

pub(crate) struct Translator<'a> {
    snapshot: &'a Snapshot,
    pub(crate) variables: Variables,
    pub(crate) constants: Constants,
    /// The names that the query's text has. The parser makes up others.
    written: &'a HashMap<String, usize>,
    substitutions: &'a [(String, Term)],
    /// The variables of the current subquery.
    names: HashMap<String, Var>,
    /// The constants that stand for variables.
    substituted: HashMap<Var, Id>,
    blanks: HashMap<BlankNode, Var>,
    /// Where patterns are matched. Under [`Graphs::Each`], every node binds its variable.
    active: Graphs,
    /// The named graphs of the dataset, if not all.
    named: Option<Arc<[Id]>>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(
        snapshot: &'a Snapshot,
        written: &'a HashMap<String, usize>,
        substitutions: &'a [(String, Term)],
    ) -> Self {
        let (variables, constants, names, substituted, blanks, named) = Default::default();
        let active = Graphs::One(Id::NONE);
        Self {
            snapshot,
            variables,
            constants,
            written,
            substitutions,
            names,
            substituted,
            blanks,
            active,
            named,
        }
    }

    fn pattern(&mut self, pattern: &GraphPattern) -> Result<Node> {
        crate::deeper(|| match pattern {
            GraphPattern::Bgp { patterns } if patterns.is_empty() => {
                Ok(self.in_each_graph(Node::unit()))
            }
            GraphPattern::Bgp { patterns } => {
                Ok(Node::join(patterns.iter().map(|p| self.triple(p)).collect::<Result<Vec<_>>>()?))
            }
            GraphPattern::Path { subject, path, object } => {
                let ends = [self.slot(subject)?, self.slot(object)?];
                self.path(ends, path)
            }
            GraphPattern::Join { left, right } => {
                let left = self.pattern(left)?;
                self.followed_by(left, right)
            }
            GraphPattern::Union { left, right } => {
                Ok(Node::union([self.pattern(left)?, self.pattern(right)?]))
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                self.optional(left, right, expression.as_ref())
            }
            GraphPattern::Minus { left, right } => self.minus(left, right),
            GraphPattern::Filter { expr, inner } => {
                let inner = self.pattern(inner)?;
                self.filter(inner, expr)
            }
            GraphPattern::Extend { .. } => Ok(self.extend(pattern)?.0),
            GraphPattern::Graph { name, inner } => self.graph(name, inner),
            GraphPattern::Values { variables, bindings } => self.values(variables, bindings),
            GraphPattern::OrderBy { inner, expression } => self.order_by(inner, expression),
            GraphPattern::Project { inner, variables } => self.project(inner, variables),
            GraphPattern::Distinct { inner } => Ok(self.pattern(inner)?.then(Op::Distinct)),
            GraphPattern::Reduced { inner } => self.pattern(inner),
            GraphPattern::Slice { inner, start, length } => self.slice(inner, *start, *length),
            GraphPattern::Group { inner, variables, aggregates } => {
                self.group(inner, variables, aggregates)
            }
            GraphPattern::Service { .. } => {
                self.followed_by(self.in_each_graph(Node::unit()), pattern)
            }
            #[allow(
                unreachable_patterns,
                reason = "another crate may turn on the parser's extensions"
            )]
            _ => Err(PlanError::Unsupported("an extension of SPARQL 1.1".to_owned())),
        })?
        .bounded()
    }

    fn optional(
        &mut self,
        left: &GraphPattern,
        right: &GraphPattern,
        condition: Option<&Expression>,
    ) -> Result<Node> {
        let left = self.pattern(left)?;
        let right = self.pattern(right)?;
        let mut tests = Vec::new();
        let condition = condition.map(|it| self.expression(it, &mut tests, None)).transpose()?;
        let conditions = condition.map(Expr::conjuncts).unwrap_or_default();
        if tests.is_empty() {
            return Ok(left.non_inner_join(right, JoinKind::Left, conditions, Correlation::None));
        }
        // An `EXISTS` in the condition is a join with the pair of rows, so the right input has to
        // make the pairs itself.
        let mut seen = right.maybe.clone();
        seen.extend(tests.iter().flat_map(|(_, test)| test.mentioned()));
        seen.extend(conditions.iter().flat_map(Expr::vars));
        let outer = Outer::of(&left, &seen, self.variables.hidden());
        let pairs =
            expression::mark(Node::join([Node::leaf(Op::Outer(outer.clone())), right]), tests)?;
        Ok(left.non_inner_join(
            pairs.filter(conditions),
            JoinKind::Left,
            Vec::new(),
            Correlation::Dependent(outer),
        ))
    }

    fn minus(&mut self, left: &GraphPattern, right: &GraphPattern) -> Result<Node> {
        let left = self.pattern(left)?;
        let right = self.pattern(right)?;
        let shared = left.maybe.intersection(&right.maybe).copied();
        let overlap: Vec<Var> = shared.filter(|&var| Some(var) != self.active.var()).collect();
        if overlap.is_empty() {
            return Ok(left);
        }
        Ok(left.non_inner_join(right, JoinKind::Minus(overlap), Vec::new(), Correlation::None))
    }

    fn values(
        &mut self,
        variables: &[oxrdf::Variable],
        rows: &[Vec<Option<GroundTerm>>],
    ) -> Result<Node> {
        let vars = variables.iter().map(|name| self.var(name)).collect::<Result<Vec<_>>>()?;
        let mut cell = |term: &Option<GroundTerm>| match term {
            Some(term) => self.id(Term::from(term.clone()).as_ref()),
            None => Ok(Id::NONE),
        };
        let rows = rows.iter().map(|row| row.iter().map(&mut cell).collect());
        let rows = rows.collect::<Result<Vec<Vec<Id>>>>()?;
        let table = match &rows[..] {
            [row] if row.len() <= MOST_PINNED && !row.contains(&Id::NONE) => {
                Node::unit().pinned(vars.iter().copied().zip(row.clone()))
            }
            _ => Node::leaf(Op::Table(Table { vars: vars.clone(), rows: rows.into() })),
        };
        Ok(self.in_each_graph(self.with_substitutes(table, vars)))
    }
}
