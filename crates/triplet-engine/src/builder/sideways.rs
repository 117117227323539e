//! Sideways information passing: what a reader tells the operators below it as they are built.

use std::sync::{Arc, Mutex};

use hashbrown::HashMap;
use triplet_planner::physical::Step;
use triplet_planner::{Plan, Var};

use crate::context::Context;
use crate::hash_table::KeyFilter;
use crate::operator::join::{BandTable, JoinTable, Walk};
use crate::operator::multiway::Trie;
use crate::scheduler::lock;
use crate::{Batch, Result};

#[derive(Clone, Default)]
pub(super) struct Sideways {
    /// The reader discards rows whose variable is outside the filter, so they need not be given.
    pub(super) filters: Vec<(Var, Arc<KeyFilter>)>,
    /// The rows of the innermost bind join that the plan is the right input of.
    pub(super) outer: Option<Arc<Outer>>,
}

/// What is made once for each of some nodes, by their numbers, however often they are built.
pub(super) struct Once<T>(Mutex<HashMap<u32, Arc<Mutex<Option<T>>>>>);

impl<T> Default for Once<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Once<T> {
    /// What has been made for a node, or else what `make` gives. Other threads wait for that.
    pub(super) fn get(
        &self,
        plan: &Plan,
        context: &Context,
        make: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let slot = Arc::clone(lock(&self.0).entry(plan.number).or_default());
        let mut made = context.scheduler.lock(&slot);
        if made.is_none() {
            *made = make()?;
        }
        Ok(made.clone())
    }
}

/// What all the chunks of a bind join share.
#[derive(Default)]
pub(super) struct SharedTables {
    pub(super) hashed: Once<Arc<JoinTable>>,
    pub(super) banded: Once<Arc<BandTable>>,
    pub(super) walks: Once<Arc<Walk>>,
    pub(super) tries: Once<Arc<Trie>>,
}

/// A chunk of the left rows of a bind join, as its right input sees it.
pub(super) struct Outer {
    /// The keys and then the tag.
    pub(super) vars: Vec<Var>,
    pub(super) rows: Batch,
    pub(super) tables: Arc<SharedTables>,
    pub(super) enclosing: Option<Arc<Self>>,
}

impl Sideways {
    /// With the filters that an input can apply: those on variables that it always binds.
    pub(super) fn of(&self, input: &Plan) -> Self {
        self.on(|var| input.binds(var))
    }

    /// With just the filters on some variables.
    pub(super) fn on(&self, keeps: impl Fn(Var) -> bool) -> Self {
        let filters = self.filters.iter().filter(|(var, _)| keeps(*var)).cloned().collect();
        Self { filters, outer: self.outer.clone() }
    }

    pub(super) fn unfiltered(&self) -> Self {
        self.on(|_| false)
    }

    /// On the right of a bind join, where to keep what is made of `input` if no chunk changes that.
    pub(super) fn shared_by_chunks(&self, input: &Plan) -> Option<&SharedTables> {
        let is_constant = || {
            self.filters.is_empty()
                && !input.operators().any(|(it, _)| matches!(it.step, Step::Outer(_)))
        };
        self.outer.as_ref().filter(|_| is_constant()).map(|outer| &*outer.tables)
    }

    /// The enclosing bind join that has this tag. A tag's ids are row numbers, and no terms.
    pub(super) fn outer(&self, tag: Var) -> Option<&Outer> {
        std::iter::successors(self.outer.as_deref(), |it| it.enclosing.as_deref())
            .find(|outer| outer.vars.last() == Some(&tag))
    }

    /// Its rows, with the columns of `plan`.
    pub(super) fn outer_rows(&self, plan: &Plan, tag: Var) -> Vec<Batch> {
        let rows = |Outer { vars, rows, .. }: &Outer| {
            let column =
                |var| rows.columns[vars.iter().take_while(|&&other| other != var).count()].clone();
            Batch::of(plan.vars().map(column).collect(), rows.len)
        };
        Vec::from_iter(self.outer(tag).map(rows))
    }
}
