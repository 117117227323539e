//! A parsed query and its options.

use std::str::FromStr;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use triplet_engine::Settings;
use triplet_planner::ParsedQuery;

use crate::error::Lift;
use crate::{Error, Planner, Result};

static DEFAULT_MEMORY: LazyLock<usize> = LazyLock::new(triplet_loader::default_memory);

/// A parsed SPARQL query and its options. It belongs to no store, and clones are cheap.
///
/// ```
/// use triplet::{Query, Store};
///
/// let query = Query::parse("SELECT * { ?s ?p ?o }")?.planner("a3".parse()?);
/// assert_eq!(Store::temporary()?.execute(&query)?.into_solutions()?.count(), 0);
/// # Ok::<(), triplet::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Query {
    pub(crate) parsed: Arc<ParsedQuery>,
    pub(crate) planner: Planner,
}

impl Query {
    /// Parses SPARQL.
    pub fn parse(sparql: &str) -> Result<Self> {
        Ok(Self {
            parsed: Arc::new(ParsedQuery::parse(sparql).lift()?),
            planner: Planner::default(),
        })
    }

    /// Chooses how its joins are ordered.
    pub fn planner(self, planner: Planner) -> Self {
        Self { planner, ..self }
    }

    pub(crate) fn settings(&self, _began: Instant) -> Settings {
        Settings { memory: *DEFAULT_MEMORY, ..Settings::default() }
    }
}

impl FromStr for Query {
    type Err = Error;

    fn from_str(sparql: &str) -> Result<Self> {
        Self::parse(sparql)
    }
}
