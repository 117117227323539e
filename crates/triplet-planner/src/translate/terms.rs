//! Variables, constants and triple patterns.

use oxrdf::{TermRef, Variable};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use triplet_dictionary::Id;

use super::Translator;
use crate::logical::{Node, Op};
use crate::{Pattern, Result, Slot, Var};

impl Translator<'_> {
    pub(super) fn id(&mut self, term: TermRef<'_>) -> Result<Id> {
        Ok(self.constants.id(self.snapshot, term)?)
    }

    pub(super) fn var(&mut self, variable: &Variable) -> Result<Var> {
        let name = variable.as_str();
        if let Some(&var) = self.names.get(name) {
            return Ok(var);
        }
        let is_written = self.written.contains_key(name);
        let var = if is_written { self.variables.named(name) } else { self.variables.hidden() };
        self.names.insert(name.to_owned(), var);
        if let Some((_, term)) = self.substitutions.iter().rfind(|(other, _)| other == name) {
            let id = self.id(term.as_ref())?;
            self.substituted.insert(var, id);
        }
        Ok(var)
    }

    /// Binds those of `vars` for which the caller has given a term. A rewrite then puts the term
    /// in the patterns below.
    pub(super) fn with_substitutes(&self, node: Node, vars: impl IntoIterator<Item = Var>) -> Node {
        node.pinned(vars.into_iter().filter_map(|var| Some((var, *self.substituted.get(&var)?))))
    }

    /// The constant that the caller has given for a variable, or else the slot as it is.
    pub(super) fn substitute(&self, slot: Slot) -> Slot {
        slot.var().and_then(|var| self.substituted.get(&var)).map_or(slot, |&id| Slot::Atom(id))
    }

    pub(super) fn slot(&mut self, term: &TermPattern) -> Result<Slot> {
        Ok(match term {
            TermPattern::NamedNode(node) => Slot::Atom(self.id(node.into())?),
            TermPattern::Literal(literal) => Slot::Atom(self.id(literal.into())?),
            TermPattern::Variable(variable) => Slot::Var(self.var(variable)?),
            TermPattern::BlankNode(node) => Slot::Var(
                *self.blanks.entry(node.clone()).or_insert_with(|| self.variables.hidden()),
            ),
        })
    }

    pub(super) fn named_slot(&mut self, name: &NamedNodePattern) -> Result<Slot> {
        Ok(match name {
            NamedNodePattern::NamedNode(node) => Slot::Atom(self.id(node.into())?),
            NamedNodePattern::Variable(variable) => Slot::Var(self.var(variable)?),
        })
    }

    pub(super) fn slots(&mut self, triple: &TriplePattern) -> Result<[Slot; 3]> {
        Ok([
            self.slot(&triple.subject)?,
            self.named_slot(&triple.predicate)?,
            self.slot(&triple.object)?,
        ])
    }

    pub(super) fn triple(&mut self, triple: &TriplePattern) -> Result<Node> {
        let slots = self.slots(triple)?;
        Ok(self.matches(slots))
    }

    pub(super) fn matches(&self, triple: [Slot; 3]) -> Node {
        let node = Node::leaf(Op::Pattern(Pattern::new(triple, self.active.clone())));
        self.with_substitutes(node, triple.into_iter().filter_map(Slot::var))
    }
}
