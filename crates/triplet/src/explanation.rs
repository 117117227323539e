//! How a query is answered, and why.

use std::fmt;
use std::time::Instant;

use triplet_engine::Batch;
use triplet_planner::explain::{Report, Totals};

use crate::error::Lift;
use crate::{Query, Result, Snapshot};

/// A query's plan and the choices behind it. It displays as text.
///
/// ```
/// use triplet::{Query, Store};
///
/// let query = Query::parse("SELECT * { ?a <p:knows> ?b . ?a <p:name> ?n }")?.planner("d2".parse()?);
/// assert!(Store::temporary()?.explain(&query)?.to_string().contains("merge join ?a"));
/// # Ok::<(), triplet::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Explanation(Report);

impl Snapshot {
    /// Plans a query without running it.
    pub fn explain(&self, query: &Query) -> Result<Explanation> {
        Ok(Explanation(Report::new(
            self.start(query, true)?.query(),
            &query.options.planner,
            &|_| None,
        )))
    }

    /// Plans and runs a query, and gives the plan with each operator's actual rows and time.
    pub fn analyze(&self, query: &Query) -> Result<Explanation> {
        let began = Instant::now();
        let mut execution = self.start(query, true)?;
        let (planning, mut batch) = (began.elapsed(), Batch::default());
        while execution.next_batch(&mut batch).lift()? {}
        let totals = Totals {
            rows_read: execution.rows_read(),
            spilled_bytes: execution.spilled_bytes(),
            planning_ms: planning.as_secs_f64() * 1e3,
            execution_ms: (began.elapsed() - planning).as_secs_f64() * 1e3,
        };
        let mut report =
            Report::new(execution.query(), &query.options.planner, &|plan| execution.actual(plan));
        report.totals = Some(totals);
        Ok(Explanation(report))
    }
}

impl Explanation {
    /// As a JSON document.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// As a drawing in Graphviz's language.
    pub fn to_dot(&self) -> String {
        self.0.to_dot()
    }

    /// How many bytes the query wrote to temporary files, if it was run.
    pub fn spilled_bytes(&self) -> Option<u64> {
        self.0.totals.map(|totals| totals.spilled_bytes)
    }

    /// How many rows of the index the query read, if it was run.
    pub fn rows_read(&self) -> Option<u64> {
        self.0.totals.map(|totals| totals.rows_read)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
