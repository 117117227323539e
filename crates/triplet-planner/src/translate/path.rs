//! Property paths. Sequences are joins and alternatives are unions, which keeps their duplicates.
//! Only what stands under `*`, `+` or `?` becomes an automaton.

use std::sync::Arc;

use oxrdf::NamedNode;
use spargebra::algebra::PropertyPathExpression as Path;
use triplet_dictionary::Id;

use super::Translator;
use crate::IdSet;
use crate::expression::{Expr, Operation};
use crate::logical::{Node, Op};
use crate::path::{Automaton, Edge, PathPattern, Predicates};
use crate::{PlanError, Result, Slot};

/// The most moves in one automaton. Working out where its states lead is cubic at worst.
const MOST_MOVES: usize = 2048;

impl Translator<'_> {
    pub(super) fn path(&mut self, [start, end]: [Slot; 2], path: &Path) -> Result<Node> {
        crate::deeper(|| match path {
            Path::NamedNode(name) => {
                let predicate = Slot::Atom(self.id(name.into())?);
                Ok(self.matches([start, predicate, end]))
            }
            Path::Reverse(inner) => self.path([end, start], inner),
            Path::Sequence(first, second) => {
                let middle = Slot::Var(self.variables.hidden());
                Ok(Node::join([
                    self.path([start, middle], first)?,
                    self.path([middle, end], second)?,
                ]))
            }
            Path::Alternative(a, b) => {
                Ok(Node::union([self.path([start, end], a)?, self.path([start, end], b)?]))
            }
            Path::NegatedPropertySet(names) => {
                let predicate = self.variables.hidden();
                let mut operands = vec![Expr::Var(predicate)];
                operands.extend(self.ids(names)?.iter().copied().map(Expr::Constant));
                let other = Expr::Apply(Operation::Not, vec![Expr::Apply(Operation::In, operands)]);
                Ok(self.matches([start, Slot::Var(predicate), end]).filter(vec![other]))
            }
            Path::ZeroOrMore(_) | Path::OneOrMore(_) | Path::ZeroOrOne(_) => {
                let mut automaton = Automaton::new();
                self.add_moves(&mut automaton, path, [Automaton::START, Automaton::END], true)?;
                let ends = [start, end].map(|slot| self.substitute(slot));
                let mut node = self.walks(ends, automaton);
                if let Op::Path(walks) = &mut node.op {
                    walks.needs_node |= !stays_at_any_term(path);
                }
                Ok(self.with_substitutes(node, [start, end].into_iter().filter_map(Slot::var)))
            }
        })
    }

    pub(super) fn walks(&self, ends: [Slot; 2], automaton: Automaton) -> Node {
        let needs_node = ends.iter().all(|end| end.var().is_some());
        let automaton = Arc::new(automaton);
        let graphs = self.active.clone();
        Node::leaf(Op::Path(PathPattern { ends, automaton, graphs, needs_node }))
    }

    fn ids(&mut self, names: &[NamedNode]) -> Result<Arc<[Id]>> {
        names.iter().map(|name| self.id(name.into())).collect()
    }

    /// Adds the walks of `path` between two states, and no move into the first or out of the last.
    fn add_moves(
        &mut self,
        automaton: &mut Automaton,
        path: &Path,
        [from, to]: [usize; 2],
        forward: bool,
    ) -> Result<()> {
        if automaton.moves.len() >= MOST_MOVES {
            return Err(PlanError::Limit(format!(
                "a repeated property path has more than {MOST_MOVES} steps"
            )));
        }
        let edge =
            |predicates| (from, Some(Edge { forward, predicates, objects: IdSet::default() }), to);
        crate::deeper(|| {
            match path {
                Path::NamedNode(name) => {
                    automaton.moves.push(edge(Predicates::One(self.id(name.into())?)))
                }
                Path::NegatedPropertySet(names) => {
                    automaton.moves.push(edge(Predicates::Except(self.ids(names)?)))
                }
                Path::Reverse(inner) => self.add_moves(automaton, inner, [from, to], !forward)?,
                Path::Sequence(a, b) => {
                    let middle = automaton.add_state();
                    let (first, second) = if forward { (a, b) } else { (b, a) };
                    self.add_moves(automaton, first, [from, middle], forward)?;
                    self.add_moves(automaton, second, [middle, to], forward)?;
                }
                Path::Alternative(a, b) => {
                    self.add_moves(automaton, a, [from, to], forward)?;
                    self.add_moves(automaton, b, [from, to], forward)?;
                }
                Path::ZeroOrOne(inner) => self.add_moves(automaton, inner, [from, to], forward)?,
                Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                    let before = automaton.add_state();
                    let after = automaton.add_state();
                    automaton.moves.extend([
                        (from, None, before),
                        (after, None, before),
                        (after, None, to),
                    ]);
                    self.add_moves(automaton, inner, [before, after], forward)?;
                }
            }
            if matches!(path, Path::ZeroOrOne(_) | Path::ZeroOrMore(_)) {
                automaton.moves.push((from, None, to));
            }
            Ok(())
        })
    }
}

/// Whether a path leads from a constant to itself even if the graph lacks it. A sequence never does,
/// since the specification puts a variable between its steps.
fn stays_at_any_term(path: &Path) -> bool {
    crate::deeper(|| match path {
        Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => true,
        Path::Reverse(inner) | Path::OneOrMore(inner) => stays_at_any_term(inner),
        Path::Alternative(a, b) => stays_at_any_term(a) || stays_at_any_term(b),
        Path::NamedNode(_) | Path::NegatedPropertySet(_) | Path::Sequence(..) => false,
    })
}
