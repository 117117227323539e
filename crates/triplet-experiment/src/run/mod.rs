//! Running an experiment: each planner on each query on each size of each data set.

mod explained;
mod journal;
mod machine;
mod orders;
mod prefix;
mod stores;
mod trial;

use std::fs;
use std::path::Path;
use std::time::Duration;

use triplet::{Planner, Query};

use self::explained::Explained;
use self::journal::Journal;
use self::stores::Stores;
use self::trial::Bench;
use crate::error::cannot;
use crate::file::{Dataset, NamedQuery};
use crate::report::abbreviated;
use crate::results::{Cache, Case, Outcome, Trial};
use crate::shape::{Shape, is_selective};
use crate::{Error, Experiment, Result, Results, Workload};

/// Where an experiment has got to.
#[derive(Debug)]
pub struct Progress<'a> {
    /// The data set, and its size if one is in hand.
    pub stage: &'a str,
    /// What is being done to it.
    pub activity: &'a str,
    /// How many of the stage's trials are done.
    pub done: usize,
    /// How many it has, or 0 while it is being prepared.
    pub total: usize,
}

struct Runner<'a> {
    experiment: &'a Experiment,
    journal: Journal,
    progress: &'a mut dyn FnMut(Progress<'_>),
    results: Results,
}

impl Experiment {
    /// Runs it, keeping its work in the folder `out`. It takes up what an interrupted run left
    /// there, unless told to `restart`.
    pub fn run(
        &self,
        out: &Path,
        restart: bool,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Results> {
        fs::create_dir_all(out).map_err(cannot("create", out))?;
        let journal = Journal::open(out, self.fingerprint, restart)?;
        let stores = Stores::new(out, self.seed);
        if journal.is_fresh() {
            stores.remove()?;
        }
        let mut runner = Runner { experiment: self, journal, progress, results: self.conditions() };
        for (number, dataset) in self.datasets.iter().enumerate() {
            runner.dataset(number, dataset, &stores)?;
        }
        stores.remove()?;
        Ok(runner.results)
    }

    fn conditions(&self) -> Results {
        let notes = [
            (cfg!(debug_assertions), "This is a debug build, so times say little. Use --release."),
            (
                self.cache == Cache::Cold && !machine::CAN_DROP_PAGES,
                "This platform cannot drop files from the page cache. Cold runs only reopened the store.",
            ),
        ];
        Results {
            experiment: self.name.clone(),
            version: env!("CARGO_PKG_VERSION"),
            is_optimised_build: !cfg!(debug_assertions),
            hardware: machine::hardware(),
            seed: self.seed,
            repeats: self.repeats,
            cache: self.cache,
            timeout_ms: self.timeout.as_secs_f64() * 1e3,
            memory_bytes: self.memory,
            planners: self.planners.iter().map(Planner::to_string).collect(),
            notes: notes.iter().filter(|it| it.0).map(|it| it.1.to_owned()).collect(),
            cases: Vec::new(),
        }
    }

    fn query(&self, query: &NamedQuery, planner: &Planner, timeout: Duration) -> Query {
        let query = query.query.clone().planner(planner.clone()).timeout(timeout);
        self.memory.into_iter().fold(query, Query::memory)
    }
}

impl Runner<'_> {
    fn dataset(&mut self, number: usize, dataset: &Dataset, stores: &Stores) -> Result<()> {
        let name = &dataset.name;
        let label =
            |size: Option<u64>| size.map_or("all".to_owned(), |size| abbreviated(size as f64));
        let mut benches = Vec::new();
        for &size in &dataset.sizes {
            let activity = &format!("loading {}", label(size));
            (self.progress)(Progress { stage: name, activity, done: 0, total: 0 });
            benches.push(Bench::new(stores.ready(number, &dataset.source, size)?, self.experiment));
        }
        let mut queries = dataset.queries.clone();
        queries.extend(self.workload(number, dataset, &mut benches)?);
        for (&size, mut bench) in dataset.sizes.iter().zip(benches) {
            if self.experiment.cache == Cache::Cold && bench.is_in_memory() {
                let why = "its store is on a file system in memory, so cold runs only reopened it";
                self.results.notes.push(format!("{name} {}: {why}.", label(size)));
            }
            for (place, query) in queries.iter().enumerate() {
                let key = format!("{number} {size:?} {place}");
                let case = self.case(
                    &key,
                    &mut bench,
                    [name, &label(size)],
                    query,
                    [place, queries.len()],
                );
                self.results.cases.push(case.map_err(|error| {
                    Error::Input(format!("query {} on {name}: {error}", query.name))
                })?);
            }
        }
        Ok(())
    }

    /// Queries that have answers in the smallest size, and not too many in the largest.
    fn workload(
        &mut self,
        number: usize,
        dataset: &Dataset,
        benches: &mut [Bench],
    ) -> Result<Vec<NamedQuery>> {
        let Some(each) = dataset.workload else { return Ok(Vec::new()) };
        let stage = &dataset.name;
        (self.progress)(Progress { stage, activity: "sampling queries", done: 0, total: 0 });
        let (queries, missing): (Vec<(String, String)>, Vec<String>) =
            self.journal.once(format!("{number} workload"), || {
                let (part, whole) =
                    (benches[0].snapshot()?, benches[benches.len() - 1].snapshot()?);
                let workload = Workload::sample_part(&part, &whole, each, self.experiment.seed)
                    .map_err(|error| Error::Input(format!("data set {stage}: {error}")))?;
                Ok((workload.queries, workload.missing))
            })?;
        if !missing.is_empty() {
            self.results.notes.push(format!("{stage} gave no query for {}.", missing.join(", ")));
        }
        let parse = |(mut name, text): (String, String)| {
            if dataset.queries.iter().any(|other| other.name == name) {
                name += " (sampled)";
            }
            Ok(NamedQuery { query: Query::parse(&text)?, name, text })
        };
        queries.into_iter().map(parse).collect()
    }

    fn case(
        &mut self,
        key: &str,
        bench: &mut Bench,
        [dataset, size]: [&str; 2],
        query: &NamedQuery,
        [place, queries]: [usize; 2],
    ) -> Result<Case> {
        let experiment = self.experiment;
        let (stage, count) = (&format!("{dataset} {size}"), experiment.planners.len());
        let written = query.query.clone().planner("written".parse().map_err(triplet::Error::from)?);
        let explained = Explained::of(&bench.snapshot()?.explain(&written)?)?;
        let patterns = explained.patterns();
        let join = if let [join] = &patterns[..] { &join[..] } else { &[] };

        let mut trial = |planner: &Planner, done: usize, timeout: Duration, is_order: bool| {
            let activity = &format!("{} with {planner}", query.name);
            let (done, total) = (place * count + done, queries * count);
            (self.progress)(Progress { stage, activity, done, total });
            self.journal.once(format!("{key} {is_order} {planner}"), || {
                let trial = bench.trial(planner, &experiment.query(query, planner, timeout))?;
                Ok(if is_order { Trial { plan: Vec::new(), ..trial } } else { trial })
            })
        };
        let mut trials = Vec::new();
        for (done, planner) in experiment.planners.iter().enumerate() {
            trials.push(trial(planner, done, experiment.timeout, false)?);
        }
        let mut orders = Vec::new();
        if let Some(most) = experiment.plan_space.filter(|_| join.len() > 1) {
            let cut_off = cut_off(&trials, experiment.timeout);
            for planner in orders::orders(join.len(), most, experiment.seed)? {
                orders.push(trial(&planner, count - 1, cut_off, true)?);
            }
        }
        Ok(Case {
            dataset: dataset.to_owned(),
            size: size.to_owned(),
            triples: bench.snapshot()?.len(),
            query: query.name.clone(),
            text: query.text.clone(),
            shape: Shape::of(join),
            is_selective: patterns.iter().any(|group| is_selective(group)),
            check: explained.check(&query.text),
            trials,
            orders,
        })
    }
}

/// An order that is slower than every planner changes no planner's distance, so it need not finish.
fn cut_off(trials: &[Trial], timeout: Duration) -> Duration {
    if trials.iter().any(|trial| trial.outcome != Outcome::Ok) {
        return timeout;
    }
    let runs = trials.iter().flat_map(|trial| &trial.runs);
    let slowest_ms = runs.map(|run| run.planning_ms + run.execution_ms).fold(0.0, f64::max);
    Duration::from_secs_f64((2.0 * slowest_ms + 10.0) / 1e3).min(timeout)
}
