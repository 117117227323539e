//! An embedded, disk-backed RDF store with a fast SPARQL engine.
//!
//! ```
//! use triplet::{RdfFormat, Store};
//!
//! let store = Store::temporary()?; // or Store::open("data.store")?
//! let data = r#"<http://example.org/ada> <http://example.org/name> "Ada" ."#;
//! store.bulk_loader().reader("example", data.as_bytes(), RdfFormat::NTriples).run()?;
//!
//! for solution in store.query("SELECT ?name { ?who ?p ?name }")?.into_solutions()? {
//!     assert_eq!(solution?["name"].to_string(), r#""Ada""#);
//! }
//! # Ok::<(), triplet::Error>(())
//! ```
//!
//! A [`Store`] is a folder. A [`Snapshot`] is the store as of one commit, and all reading goes
//! through one. A [`Transaction`] changes it. Terms are those of [`oxrdf`], re-exported as
//! [`model`].

mod backup;
mod bulk_loader;
mod cancellation;
mod compaction;
mod dump;
mod error;
mod explanation;
mod head;
mod limits;
mod quads;
mod query;
mod results;
mod service;
mod snapshot;
mod spelling;
mod statistics;
mod store;
mod transaction;
mod update;
mod verify;

pub use bulk_loader::BulkLoader;
pub use cancellation::CancellationToken;
pub use error::{Error, Result, SyntaxError};
pub use explanation::Explanation;
pub use oxrdf as model;
pub use quads::Quads;
pub use query::Query;
pub use results::{
    QueryResults, ResultsFormat, Solution, SolutionBatch, SolutionColumn, Solutions, Triples,
};
pub use snapshot::Snapshot;
pub use statistics::{PredicateStatistics, Statistics};
pub use store::Store;
pub use transaction::Transaction;
pub use triplet_engine::{ServiceCall, ServiceError};
pub use triplet_loader::{
    Encoding, Excerpt, Format as RdfFormat, Phase as LoadPhase, Progress as LoadProgress,
    Remedy as LoadRemedy, Report as LoadReport, default_memory,
};
pub use triplet_planner::{Planner, UnknownPlanner, Warning};
pub use update::{Document, Update, UpdateReport};

/// The rules of the TripleT planner, and an application's own.
///
/// A rule is a filter: of the options before it, it keeps those to which it gives the lowest rank.
///
/// ```
/// use triplet::rules::{JoinOption, JoinRule, Rules};
/// use triplet::{Query, Store};
///
/// /// Joins the smallest pattern first.
/// struct SmallestInput;
///
/// impl JoinRule for SmallestInput {
///     fn name(&self) -> &str {
///         "smallest"
///     }
///
///     fn rank(&self, join: &JoinOption<'_>) -> u64 {
///         let [left, right] = join.patterns();
///         left.rows().min(right.rows())
///     }
/// }
///
/// let planner = Rules::new().with_join_rule(SmallestInput).planner("rules:S1,smallest,J1")?;
/// let query = Query::parse("ASK { ?a ?p ?b . ?b ?q ?c }")?.planner(planner);
/// assert!(!Store::temporary()?.execute(&query)?.into_boolean()?);
/// # Ok::<(), triplet::Error>(())
/// ```
pub mod rules {
    pub use triplet_planner::rules::{
        JoinOption, JoinRule, PatternSummary, Position, Rules, SeedOption, SeedRule,
    };
}
