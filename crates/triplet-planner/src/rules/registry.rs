//! Rules by name, and ordered lists of them.

use std::fmt;
use std::sync::Arc;

use super::{JoinRule, SeedRule, join, seed};
use crate::UnknownPlanner;

/// The rules that a planner string may name: S1, S2, J1 to J5, and an application's own.
#[derive(Clone)]
pub struct Rules(RuleList);

/// Seed rules and join rules, each in the order in which they are applied.
#[derive(Clone, Default)]
pub(crate) struct RuleList {
    pub(crate) seed: Vec<Arc<dyn SeedRule>>,
    pub(crate) join: Vec<Arc<dyn JoinRule>>,
}

impl RuleList {
    fn names(&self) -> Vec<&str> {
        self.seed.iter().map(|rule| rule.name()).chain(self.join.iter().map(|r| r.name())).collect()
    }
}

impl Rules {
    /// The paper's rules.
    pub fn new() -> Self {
        Self(RuleList { seed: seed::all(), join: join::all() })
    }

    /// Adds a seed rule, in place of any rule of the same name.
    #[must_use]
    pub fn with_seed_rule(mut self, rule: impl SeedRule + 'static) -> Self {
        self.forget(rule.name());
        self.0.seed.push(Arc::new(rule));
        self
    }

    /// Adds a join rule, in place of any rule of the same name.
    #[must_use]
    pub fn with_join_rule(mut self, rule: impl JoinRule + 'static) -> Self {
        self.forget(rule.name());
        self.0.join.push(Arc::new(rule));
        self
    }

    fn forget(&mut self, name: &str) {
        self.0.seed.retain(|rule| !rule.name().eq_ignore_ascii_case(name));
        self.0.join.retain(|rule| !rule.name().eq_ignore_ascii_case(name));
    }

    /// The rules in a comma-separated list.
    pub(crate) fn list(&self, names: &str) -> Result<RuleList, UnknownPlanner> {
        let mut list = RuleList::default();
        for name in names.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            let is_named = |other: &str| other.eq_ignore_ascii_case(name);
            if let Some(rule) = self.0.seed.iter().find(|rule| is_named(rule.name())) {
                list.seed.push(Arc::clone(rule));
            } else if let Some(rule) = self.0.join.iter().find(|rule| is_named(rule.name())) {
                list.join.push(Arc::clone(rule));
            } else {
                return Err(UnknownPlanner::new("rule", name, &self.0.names()));
            }
        }
        Ok(list)
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rules").field(&self.0.names()).finish()
    }
}
