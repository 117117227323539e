//! `FROM`, `FROM NAMED` and `GRAPH`.
//!
//! `GRAPH ?g { P }` is not evaluated graph by graph. Every node of `P` binds one more variable,
//! the graph, and the operators that look at several rows at once keep the graphs apart by it.

use std::sync::Arc;

use oxrdf::NamedOrBlankNode;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;
use triplet_dictionary::Id;

use super::Translator;
use crate::clause::Table;
use crate::expression::Expr;
use crate::logical::{NamedGraphs, Node, Op};
use crate::{Dataset, Graphs, Result, Slot};

impl Translator<'_> {
    /// A query's own dataset comes before the union of all graphs.
    pub(crate) fn choose_dataset(
        &mut self,
        dataset: Option<&Dataset>,
        is_union: bool,
    ) -> Result<()> {
        if let Some(dataset) = dataset {
            let default = self.stored_graphs(&dataset.default)?;
            self.active = if let [only] = default[..] {
                Graphs::One(only)
            } else {
                Graphs::Merged(Some(default))
            };
            self.named = dataset.named.as_ref().map(|it| self.stored_graphs(it)).transpose()?;
        } else if is_union && self.snapshot.has_named_graphs() {
            self.active = Graphs::Merged(None);
        }
        Ok(())
    }

    fn stored_graphs(&mut self, names: &[NamedOrBlankNode]) -> Result<Arc<[Id]>> {
        let mut ids = Vec::new();
        for name in names {
            let id = self.id(name.into())?;
            ids.extend(self.snapshot.has_named_graph(id)?.then_some(id));
        }
        ids.sort_unstable();
        ids.dedup();
        Ok(ids.into())
    }

    /// The graphs over which the current pattern is repeated, if it is inside `GRAPH ?g`.
    pub(super) fn each_graph(&self) -> Option<NamedGraphs> {
        self.active.var().map(|var| NamedGraphs(var, self.named.clone()))
    }

    /// The rows of a node that reads no graph, once for each active graph.
    pub(super) fn in_each_graph(&self, node: Node) -> Node {
        match self.each_graph() {
            Some(graphs) => Node::join([node, Node::leaf(Op::Graphs(graphs))]),
            None => node,
        }
    }

    pub(super) fn graph(&mut self, name: &NamedNodePattern, inner: &GraphPattern) -> Result<Node> {
        let name = self.named_slot(name)?;
        let node = match self.substitute(name) {
            Slot::Atom(id) => {
                let node = self.within(Graphs::One(id), inner)?;
                let is_listed = self.named.as_ref().is_none_or(|list| list.contains(&id));
                match is_listed && self.snapshot.has_named_graph(id)? {
                    true => self.with_substitutes(node, name.var()),
                    false => {
                        let vars = node
                            .maybe
                            .into_iter()
                            .chain(name.var())
                            .collect::<crate::variable::VarSet>();
                        Node::leaf(Op::Table(Table {
                            vars: vars.into_iter().collect(),
                            rows: Arc::new([]),
                        }))
                    }
                }
            }
            Slot::Var(var) => {
                // Inside, the name is a variable like any other, and not yet bound.
                let graph = self.variables.hidden();
                let node = self.within(Graphs::Each(graph, self.named.clone()), inner)?;
                match node.mentioned().contains(&var) {
                    true => node.extend(var, Expr::Var(graph)),
                    false => node.renamed(graph, var),
                }
            }
        };
        Ok(self.in_each_graph(node))
    }

    fn within(&mut self, graphs: Graphs, inner: &GraphPattern) -> Result<Node> {
        let outside = std::mem::replace(&mut self.active, graphs);
        let node = self.pattern(inner);
        self.active = outside;
        node
    }
}
