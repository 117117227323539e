//! How a query is answered, and why.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use triplet_dictionary::Id;
use triplet_engine::{Batch, TermReader};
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
pub struct Explanation {
    report: Report,
    answer_hash: Option<u64>,
}

impl Snapshot {
    /// Plans a query without running it.
    pub fn explain(&self, query: &Query) -> Result<Explanation> {
        let report =
            Report::new(self.start(query, true)?.query(), &query.options.planner, &|_| None);
        Ok(Explanation { report, answer_hash: None })
    }

    /// Plans and runs a query, and gives the plan with each operator's actual rows and time.
    pub fn analyze(&self, query: &Query) -> Result<Explanation> {
        let began = Instant::now();
        let mut execution = self.start(query, true)?;
        let (planning, mut batch) = (began.elapsed(), Batch::default());
        let (mut answer_hash, mut hashing, mut reader) =
            (0_u64, Duration::ZERO, execution.reader());
        while execution.next_batch(&mut batch).lift()? {
            let paused = Instant::now();
            answer_hash = answer_hash.wrapping_add(self.hash_rows(&batch, &mut reader)?);
            hashing += paused.elapsed();
        }
        let totals = Totals {
            rows_read: execution.rows_read(),
            spilled_bytes: execution.spilled_bytes(),
            planning_ms: planning.as_secs_f64() * 1e3,
            execution_ms: (began.elapsed() - planning - hashing).as_secs_f64() * 1e3,
        };
        let mut report =
            Report::new(execution.query(), &query.options.planner, &|plan| execution.actual(plan));
        report.totals = Some(totals);
        Ok(Explanation { report, answer_hash: Some(answer_hash) })
    }

    /// The sum of the rows' hashes, which does not depend on their order.
    fn hash_rows(&self, batch: &Batch, reader: &mut TermReader) -> Result<u64> {
        let (mut rows, end) = (vec![1_u64; batch.len], self.index().dictionary().end());
        for column in &batch.columns {
            for (row, &id) in rows.iter_mut().zip(column) {
                let word = if id < end { id.0 } else { self.hash_unsorted(batch, id, reader)? };
                let product = u128::from(*row ^ word) * 0x9e37_79b9_7f4a_7c15;
                *row =
                    (product as u64 ^ (product >> 64) as u64).wrapping_add(0x2545_f491_4f6c_dd1d);
            }
        }
        Ok(rows.into_iter().fold(0, u64::wrapping_add))
    }

    /// For an id from outside the dictionary, which may differ between runs.
    fn hash_unsorted(&self, batch: &Batch, id: Id, reader: &mut TermReader) -> Result<u64> {
        let Some(term) = reader.term(batch, id).lift()? else { return Ok(0) };
        if let Some(stored) = self.index().id(term).lift()? {
            return Ok(stored.0);
        }
        let mut hasher = DefaultHasher::new();
        match term {
            TermRef::BlankNode(_) => {}
            // A sum's last digits depend on the order of its rows.
            TermRef::Literal(number) if [xsd::DOUBLE, xsd::FLOAT].contains(&number.datatype()) => {
                let digits = if number.datatype() == xsd::DOUBLE { 8 } else { 2 };
                number
                    .value()
                    .parse::<f64>()
                    .ok()
                    .map(|it| format!("{it:.digits$e}"))
                    .hash(&mut hasher);
            }
            _ => term.hash(&mut hasher),
        }
        Ok(hasher.finish())
    }
}

impl Explanation {
    /// As a JSON document.
    pub fn to_json(&self) -> String {
        self.report.to_json()
    }

    /// As a drawing in Graphviz's language.
    pub fn to_dot(&self) -> String {
        self.report.to_dot()
    }

    /// How many bytes the query wrote to temporary files, if it was run.
    pub fn spilled_bytes(&self) -> Option<u64> {
        self.report.totals.map(|totals| totals.spilled_bytes)
    }

    /// A hash of the answer's rows in any order, if the query was run. Compare it only between runs
    /// on one snapshot. Blank nodes that the query makes count as equal, and so do floating-point
    /// numbers that it computes if they differ only in their last digits.
    pub fn answer_hash(&self) -> Option<u64> {
        self.answer_hash
    }

    /// How many rows of the index the query read, if it was run.
    pub fn rows_read(&self) -> Option<u64> {
        self.report.totals.map(|totals| totals.rows_read)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report.fmt(f)
    }
}
