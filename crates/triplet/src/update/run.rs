//! Running an update's operations in a transaction.

use std::time::Instant;

use triplet_dictionary::Id;
use triplet_engine::Settings;
use triplet_index::CHANGE_BYTES;
use triplet_planner::update::{Modify, Operation};

use super::Update;
use crate::error::Lift;
use crate::{Error, Result, Store, Transaction};

/// What an update did.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct UpdateReport {
    /// How many times it added a quad that was absent.
    pub inserted: u64,
    /// How many times it removed a quad that was present.
    pub deleted: u64,
}

impl Store {
    /// Applies a SPARQL update with the default options, in one commit.
    pub fn update(&self, sparql: &str) -> Result<UpdateReport> {
        self.execute_update(&Update::parse(sparql)?)
    }

    /// Applies an update in one commit. When it returns, that is on disk.
    pub fn execute_update(&self, update: &Update) -> Result<UpdateReport> {
        let mut transaction = self.transaction()?;
        let report = transaction.execute_update(update)?;
        transaction.commit().map(|()| report)
    }
}

impl Transaction {
    /// Applies a SPARQL update with the default options.
    pub fn update(&mut self, sparql: &str) -> Result<UpdateReport> {
        self.execute_update(&Update::parse(sparql)?)
    }

    /// Applies an update. After an error the transaction is as it was before the call.
    pub fn execute_update(&mut self, update: &Update) -> Result<UpdateReport> {
        update.check_options()?;
        let settings = update.limits.settings(Instant::now())?;
        let before = self.index.clone();
        let (home, report) = Default::default();
        let mut run = Run { transaction: self, update, settings, home, report, held: 0, loaded: 0 };
        let outcome = update.parsed.operations.iter().try_for_each(|it| run.operation(it));
        let Run { report, loaded, .. } = run;
        outcome.inspect_err(|_| self.index = before)?;
        self.loaded += loaded;
        self.memory = update.limits.memory;
        Ok(report)
    }
}

impl Update {
    fn check_options(&self) -> Result<()> {
        let modifications = || {
            self.parsed.operations.iter().filter_map(|operation| match operation {
                Operation::Modify(modify) => Some(&**modify),
                _ => None,
            })
        };
        if self.options.dataset.is_some() && modifications().any(|it| it.dataset.is_some()) {
            let message =
                "the update has USING or WITH, so it cannot be given graphs to use as well";
            return Err(Error::InvalidArgument(message.into()));
        }
        for (name, _) in &self.options.substitutions {
            let has_it = |it: &Modify| it.query.as_ref().is_some_and(|it| it.has_variable(name));
            if !modifications().any(has_it) {
                let message = format!("the update has no variable ?{name} to substitute");
                return Err(Error::InvalidArgument(message));
            }
        }
        Ok(())
    }
}

/// An update while it runs.
pub(super) struct Run<'a> {
    pub(super) transaction: &'a mut Transaction,
    pub(super) update: &'a Update,
    pub(super) settings: Settings,
    /// The graph that stands for the default one.
    pub(super) home: Id,
    pub(super) report: UpdateReport,
    /// The bytes of new terms, and of solutions that wait for their turn.
    pub(super) held: usize,
    /// The bytes of the changes and terms that `LOAD` has added.
    pub(super) loaded: usize,
}

impl Run<'_> {
    fn operation(&mut self, operation: &Operation) -> Result<()> {
        self.check()?;
        // Before each operation, since the one before may have dropped it.
        if let Some(home) = &self.update.home {
            self.home = self.created(&home.clone().into())?;
        }
        // An operation that fails in a way that `SILENT` covers has changed nothing.
        let (silent, outcome) = match operation {
            Operation::Modify(modify) => (&false, self.modify(modify)),
            Operation::Load { silent, source, into } => (silent, self.load(source, into)),
            Operation::Clear { silent, graphs, drops } => (silent, self.clear(graphs, *drops)),
            Operation::Create { silent, graph } => (silent, self.create(graph)),
            Operation::Transfer { silent, how, from, to } => {
                (silent, self.transfer(*how, from, to))
            }
        };
        match outcome {
            Err(Error::Update(_)) if *silent => {}
            other => other?,
        }
        self.check()
    }

    /// Fails if the update must stop. Every loop calls it once per batch of work.
    pub(super) fn check(&self) -> Result<()> {
        self.room_for(0).and_then(|()| self.settings.check().lift())
    }

    /// Fails unless the budget allows for this many more changes.
    pub(super) fn room_for(&self, more: u64) -> Result<()> {
        if self.bytes_with(more) <= self.settings.memory { Ok(()) } else { Err(self.over_budget()) }
    }

    /// The memory that the changes so far take, with this many more.
    pub(super) fn bytes_with(&self, more: u64) -> usize {
        let changes = self.report.inserted + self.report.deleted + more;
        let changes = usize::try_from(changes).unwrap_or(usize::MAX);
        changes.saturating_mul(CHANGE_BYTES).saturating_add(self.held)
    }

    fn over_budget(&self) -> Error {
        let budget = self.settings.memory;
        Error::Limit(format!(
            "the update's changes need more than its memory budget of {budget} bytes: give it \
             more, split it up, or add large data with a bulk load"
        ))
    }
}
