//! A query's variables, by number.

use std::collections::BTreeSet;

pub(crate) type VarSet = BTreeSet<Var>;

/// A variable of one query.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// The names of a query's variables. Two variables may share one, in different subqueries.
#[derive(Debug, Clone, Default)]
pub struct Variables(Vec<Option<String>>);

impl Variables {
    /// A new variable with the name that the query gives it.
    pub fn named(&mut self, name: &str) -> Var {
        self.0.push(Some(name.to_owned()));
        Var(self.0.len() as u32 - 1)
    }

    /// A new variable that the query does not name: a blank node, or one of the planner's own.
    pub fn hidden(&mut self) -> Var {
        self.0.push(None);
        Var(self.0.len() as u32 - 1)
    }

    /// Its name without the `?`, unless it is hidden.
    pub fn name(&self, var: Var) -> Option<&str> {
        self.0.get(var.0 as usize)?.as_deref()
    }

    /// How a plan shows it.
    pub fn label(&self, var: Var) -> String {
        self.name(var).map_or_else(|| format!("?#{}", var.0), |name| format!("?{name}"))
    }
}
