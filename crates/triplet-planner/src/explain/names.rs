//! Spelling out ids, variables and patterns.

use triplet_dictionary::Id;

use crate::{Constants, Graphs, Pattern, QueryPlan, Slot, Var};

#[derive(Clone, Copy)]
pub(super) struct Names<'a>(pub(super) &'a QueryPlan);

impl Names<'_> {
    pub(super) fn atom(self, id: Id) -> String {
        self.0.constants.term(id).map_or_else(
            || Constants::inlined(id).map_or_else(|| format!("#{}", id.0), |it| it.to_string()),
            ToString::to_string,
        )
    }

    /// An atom of the collapse, where `None` is the nil atom.
    pub(super) fn seed(self, atom: Option<Id>) -> String {
        atom.map_or_else(|| "nil".to_owned(), |id| self.atom(id))
    }

    pub(super) fn var(self, var: Var) -> String {
        self.0.variables.label(var)
    }

    pub(super) fn vars(self, vars: impl IntoIterator<Item = Var>) -> String {
        vars.into_iter().map(|var| self.var(var)).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn slot(self, slot: Slot) -> String {
        match slot {
            Slot::Atom(id) => self.atom(id),
            Slot::Var(var) => self.var(var),
        }
    }

    pub(super) fn graphs(self, graphs: &Graphs) -> String {
        match *graphs {
            Graphs::One(Id::NONE) => String::new(),
            Graphs::One(id) => format!(" in {}", self.atom(id)),
            Graphs::All => " in any graph".to_owned(),
            Graphs::Merged(None) => " in all graphs".to_owned(),
            Graphs::Merged(Some(ref list)) => format!(" in {} graphs", list.len()),
            Graphs::Each(var, _) => format!(" in {}", self.var(var)),
        }
    }

    pub(super) fn pattern(self, pattern: &Pattern) -> String {
        let mut text = pattern.triple.map(|slot| self.slot(slot)).join(" ");
        text += &self.graphs(&pattern.graphs);
        for (&slot, ids) in pattern.triple.iter().zip(&pattern.ids) {
            if let Some(ranges) = ids.ranges() {
                let count: u64 = ranges.iter().map(|range| range.end.0 - range.start.0).sum();
                text += &format!(", {} among {count} ids", self.slot(slot));
            }
        }
        text
    }
}
