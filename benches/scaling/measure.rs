//! Runs one query at two thread counts, and keeps the best time of each.

use std::hint::black_box;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use triplet::{Query, QueryResults, ResultsFormat, Snapshot};

use crate::Result;

/// A query's best times so far.
pub(crate) struct Timing {
    pub(crate) name: String,
    pub(crate) serial: Duration,
    pub(crate) parallel: Duration,
}

pub(crate) struct Benchmark {
    serial: Query,
    parallel: Query,
    best: Timing,
}

impl Benchmark {
    /// Runs the query at both counts without timing it, and compares the lengths of the answers.
    /// The rows themselves may differ, as under a `LIMIT` with no order or in a sum of doubles.
    pub(crate) fn warm_up(
        snapshot: &Snapshot,
        name: String,
        query: Query,
        threads: usize,
    ) -> Result<Self> {
        let serial = query.clone().threads(1);
        let parallel = query.threads(threads);
        let count = |query| count_rows(snapshot, query).map_err(|error| format!("{name}: {error}"));
        let expected = count(&serial)?;
        let found = count(&parallel)?;
        if found != expected {
            let message = format!("{name}: {expected} rows on one thread, {found} on {threads}");
            return Err(message.into());
        }
        let best = Timing { name, serial: Duration::MAX, parallel: Duration::MAX };
        Ok(Self { serial, parallel, best })
    }

    /// Times one run at each count. The second finds the processor's caches warmer, so the counts
    /// take turns to go first.
    pub(crate) fn time(&mut self, snapshot: &Snapshot, round: u32) -> Result<()> {
        let Timing { name, serial, parallel } = &mut self.best;
        let mut runs = [(&self.serial, serial), (&self.parallel, parallel)];
        if round.is_multiple_of(2) {
            runs.reverse();
        }
        for (query, best) in runs {
            let start = Instant::now();
            write_answer(snapshot, query).map_err(|error| format!("{name}: {error}"))?;
            *best = start.elapsed().min(*best);
        }
        Ok(())
    }

    pub(crate) fn into_timing(self) -> Timing {
        self.best
    }
}

/// An `ASK` that is true counts as one row.
fn count_rows(snapshot: &Snapshot, query: &Query) -> triplet::Result<usize> {
    match snapshot.execute(query)? {
        QueryResults::Solutions(rows) => rows.map(|row| row.map(|_| 1)).sum(),
        QueryResults::Graph(triples) => triples.map(|triple| triple.map(|_| 1)).sum(),
        QueryResults::Boolean(answer) => Ok(answer.into()),
    }
}

fn write_answer(snapshot: &Snapshot, query: &Query) -> triplet::Result<()> {
    let results = snapshot.execute(query)?;
    let format = match results {
        QueryResults::Graph(_) => ResultsFormat::NTriples,
        _ => ResultsFormat::Csv,
    };
    results.write(Discard, format)
}

/// Like [`io::Sink`], but the optimiser cannot drop the work that makes the bytes.
struct Discard;

impl Write for Discard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(black_box(bytes).len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
