//! The four query forms.

use std::sync::Arc;

use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::TriplePattern;
use triplet_dictionary::{Id, Kind};

use super::Translator;
use crate::clause::{Slice, Table};
use crate::expression::{Expr, Function, Operation};
use crate::logical::{Node, Op};
use crate::path::{Automaton, Edge, Predicates};
use crate::{Result, Slot, Var};

impl Translator<'_> {
    pub(crate) fn query(&mut self, query: &Query, is_select_star: bool) -> Result<Node> {
        Ok(match query {
            Query::Select { pattern, .. } => {
                let mut node = self.pattern(pattern)?;
                if is_select_star {
                    self.order_as_written(&mut node);
                }
                node
            }
            Query::Ask { pattern, .. } => {
                let first = Op::Slice(Slice { offset: 0, limit: Some(1), per: Vec::new() });
                self.pattern(pattern)?.then(Op::Project(Vec::new())).then(first)
            }
            Query::Construct { template, pattern, .. } => {
                let node = self.pattern(pattern)?;
                self.construct(node, template)?
            }
            Query::Describe { pattern, .. } => {
                let node = self.pattern(pattern)?;
                let named = self.named_resources(pattern, &node)?;
                self.describe(node, named)
            }
        })
    }

    fn order_as_written(&self, mut node: &mut Node) {
        while matches!(node.op, Op::Slice(_) | Op::Distinct) {
            node = &mut node.inputs[0];
        }
        if let Op::Project(vars) = &mut node.op {
            vars.retain(|&var| self.variables.name(var).is_some());
            vars.sort_by_cached_key(|&var| self.written.get(self.variables.name(var)?));
        }
    }

    /// Each triple once, without those that are not RDF.
    fn construct(&mut self, mut node: Node, template: &[TriplePattern]) -> Result<Node> {
        self.blanks.clear();
        let mut rows = Vec::new();
        for triple in template {
            rows.push(self.slots(triple)?.map(|slot| self.substitute(slot)).to_vec());
        }
        let mut blanks: Vec<Var> = self.blanks.values().copied().collect();
        blanks.sort_unstable();
        for var in blanks {
            node = node.extend(var, Expr::fresh_blank()).bounded()?;
        }
        let [s, p, o] = [(); 3].map(|()| self.variables.hidden());
        let test = |function, var| Expr::Apply(Operation::Call(function), vec![Expr::Var(var)]);
        let is_node = Expr::Apply(Operation::Not, vec![test(Function::IsLiteral, s)]);
        let is_rdf = vec![is_node, test(Function::IsIri, p), Expr::Bound(o)];
        Ok(node.then(Op::Unfold(vec![s, p, o], rows)).filter(is_rdf).then(Op::Distinct))
    }

    /// The terms that `DESCRIBE` lists, which it describes even if there is no solution. The
    /// parser binds each to a variable of its own.
    fn named_resources(&mut self, mut pattern: &GraphPattern, node: &Node) -> Result<Vec<Id>> {
        use GraphPattern as P;
        let mut ids =
            Vec::from_iter(node.maybe.iter().filter_map(|var| self.substituted.get(var).copied()));
        while let P::Slice { inner, .. } | P::OrderBy { inner, .. } | P::Project { inner, .. } =
            pattern
        {
            pattern = inner;
        }
        while let P::Extend { inner, variable, expression: Expression::NamedNode(iri) } = pattern
            && !self.written.contains_key(variable.as_str())
        {
            ids.push(self.id(iri.into())?);
            pattern = inner;
        }
        Ok(ids)
    }

    /// The triples of each resource, and of the blank nodes that those lead to.
    fn describe(&mut self, node: Node, named: Vec<Id>) -> Node {
        let [resource, s, p, o] = [(); 4].map(|()| self.variables.hidden());
        let is_found = |var: &&Var| {
            self.variables.name(**var).is_some() && !self.substituted.contains_key(*var)
        };
        let rows =
            Vec::from_iter(node.maybe.iter().filter(is_found).map(|&var| vec![Slot::Var(var)]));
        let found = (!rows.is_empty()).then(|| {
            node.then(Op::Unfold(vec![resource], rows)).filter(vec![Expr::Bound(resource)])
        });
        let named =
            Table { vars: vec![resource], rows: named.into_iter().map(|id| vec![id]).collect() };
        let resources = Node::union(found.into_iter().chain([Node::leaf(Op::Table(named))]));
        let new = self.snapshot.new_terms_from(&[]);
        let new = new.take_while(|(key, _)| Kind::of(key) == Some(Kind::Blank));
        let stored = self.snapshot.dictionary().section(Kind::Blank);
        let objects = new.map(|(_, id)| id..id.next()).chain([stored]).collect();
        let edge = Edge { forward: true, predicates: Predicates::Except(Arc::new([])), objects };
        let mut automaton = Automaton::new();
        let reached = automaton.add_state();
        automaton.moves = vec![
            (Automaton::START, None, reached),
            (reached, Some(edge), reached),
            (reached, None, Automaton::END),
        ];
        let subjects = Node::join([
            resources.then(Op::Distinct),
            self.walks([resource, s].map(Slot::Var), automaton),
        ]);
        let subjects = subjects.then(Op::Project(vec![s])).then(Op::Distinct);
        Node::join([subjects, self.matches([s, p, o].map(Slot::Var))])
            .then(Op::Project(vec![s, p, o]))
    }
}
