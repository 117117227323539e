//! Comparing the store with the oracle, and reporting a difference in its smallest form.

mod compare;
mod shrink;

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use oxrdf::Quad;
use spargebra::SparqlParser;
use triplet::{Query, Store};
use triplet_planner::REWRITES;

use crate::isomorphism::same_quads;
use crate::oracle::{self, Undecided};
use crate::planners::{planners, random_combination, random_order, random_rules};
use crate::stores::{PREFIXES, changed_store_of, content, n_quads, store_of};

/// A run ends at this many differences.
const MOST_FAILURES: usize = 5;

const MALFORMED: Undecided = Undecided("a syntax error");

/// The seeds of a test that has `usual` cases. `TRIPLET_CASES` raises the count, and
/// `TRIPLET_SEED` is the first seed.
pub fn seeds(usual: u64) -> Range<u64> {
    let number = |name| std::env::var(name).map_or(0, |text| text.parse::<u64>().unwrap());
    let first = number("TRIPLET_SEED");
    first..first + usual.max(number("TRIPLET_CASES"))
}

/// Options that must not change an answer.
#[derive(Debug, Clone)]
pub struct Setting {
    planner: String,
    batch_size: Option<usize>,
    memory: Option<usize>,
    threads: usize,
    /// The rewrites that are made wherever they are sound, or with `false` never.
    rewrites: Vec<(&'static str, bool)>,
}

impl Setting {
    /// This planner, with no limits.
    pub fn of(planner: String) -> Self {
        Self { planner, batch_size: None, memory: None, threads: 2, rewrites: Vec::new() }
    }

    /// Every planner, and at random a list of rules, a search with an estimator, and an order.
    pub fn every_planner(rng: &mut Rng) -> Vec<Self> {
        let random = [random_rules(rng), random_combination(rng), random_order(rng)];
        planners().into_iter().map(String::from).chain(random).map(Self::of).collect()
    }

    /// The default and two other planners, then tiny batches, a tiny memory budget, and both.
    /// All but the first have 1 to 4 threads, and some rewrites switched on or off.
    pub fn all(rng: &mut Rng) -> Vec<Self> {
        let planners = Self::every_planner(rng);
        let limits = [
            (None, None),
            (None, None),
            (Some(rng.usize(1..4)), None),
            (None, Some(1)),
            (Some(2), Some(1)),
        ];
        let with = |(batch_size, memory)| Self {
            batch_size,
            memory,
            threads: rng.usize(1..5),
            rewrites: switches(rng),
            ..planners[if rng.bool() { 0 } else { rng.usize(..planners.len()) }].clone()
        };
        planners[..1].iter().cloned().chain(limits.map(with)).collect()
    }

    /// The default planner with every rewrite off, with every one on, and with just this one on.
    pub fn switched(rewrite: &'static str) -> [Self; 3] {
        let all = |is_on| REWRITES.iter().map(|&name| (name, is_on)).collect();
        [all(false), all(true), vec![(rewrite, true)]]
            .map(|rewrites| Self { rewrites, ..Self::of("auto".to_owned()) })
    }

    fn query(&self, sparql: &str) -> triplet::Result<Query> {
        let mut query =
            Query::parse(&format!("{PREFIXES}{sparql}"))?.planner(self.planner.parse()?);
        query = query.threads(self.threads);
        query =
            self.rewrites.iter().fold(query, |query, &(name, is_on)| query.rewrite(name, is_on));
        if let Some(rows) = self.batch_size {
            query = query.batch_size(rows);
        }
        Ok(match self.memory {
            Some(bytes) => query.memory(bytes),
            None => query,
        })
    }
}

/// Each rewrite is on, off, or left to the planner.
fn switches(rng: &mut Rng) -> Vec<(&'static str, bool)> {
    let switch =
        |&name| [None, Some(false), Some(true), Some(true)][rng.usize(..4)].map(|it| (name, it));
    REWRITES.iter().filter_map(switch).collect()
}

/// The same data in a store and for the oracle.
pub struct Sample {
    store: Store,
    /// The same again, with some of it changed since the last compaction.
    changed: Store,
    /// With the store's labels for blank nodes, so that answers can be compared as they are.
    quads: Vec<Quad>,
}

impl Sample {
    /// Loads the quads, and checks that the store holds just those.
    pub fn new(quads: &[Quad]) -> Self {
        let (store, distinct) = (store_of(quads), HashSet::<&Quad>::from_iter(quads));
        let stored = content(&store);
        let is_whole = same_quads(&stored, &Vec::from_iter(distinct.into_iter().cloned()));
        assert!(is_whole, "the store changed its input:\n{}", n_quads(quads));
        let changed = changed_store_of(&stored, &mut Rng::with_seed(stored.len() as u64));
        Self { store, changed, quads: stored }
    }

    fn expected(&self, sparql: &str) -> Result<oracle::Answer, Undecided> {
        // Without a filter of its own, the parser gives `OPTIONAL` that of a group nested in it.
        let sparql = sparql.replace("OPTIONAL {", "OPTIONAL { FILTER(true)");
        let query = SparqlParser::new().parse_query(&format!("{PREFIXES}{sparql}"));
        let query = query.map_err(|_| MALFORMED)?;
        oracle::answer(&self.quads, &query, 1000 + 2 * self.quads.len())
    }

    fn difference(&self, sparql: &str, setting: &Setting, want: &oracle::Answer) -> Option<String> {
        let of = |store: &Store| {
            let run = || compare::difference(want, store.execute(&setting.query(sparql)?)?);
            match catch_unwind(AssertUnwindSafe(run)) {
                Ok(outcome) => outcome.unwrap_or_else(|error| Some(format!("error: {error}"))),
                Err(_) => Some("the store panicked".to_owned()),
            }
        };
        of(&self.store).or_else(|| Some(format!("Only after changes: {}", of(&self.changed)?)))
    }

    /// The rewrites that a query's plan has.
    fn rewrites(&self, sparql: &str, setting: &Setting) -> Vec<&'static str> {
        let plan = self.store.explain(&setting.query(sparql).unwrap()).unwrap().to_string();
        let names =
            plan.lines().find_map(|line| line.strip_prefix("Rewrites: ")).unwrap_or_default();
        REWRITES.iter().copied().filter(|name| names.split(", ").any(|it| it == *name)).collect()
    }

    fn failure(&self, sparql: &str, setting: &Setting) -> Option<String> {
        self.difference(sparql, setting, &self.expected(sparql).ok()?)
    }

    fn report(&self, sparql: &str, setting: &Setting) -> Option<String> {
        let difference = self.failure(sparql, setting)?;
        let explain =
            || Ok::<_, triplet::Error>(self.store.explain(&setting.query(sparql)?)?.to_string());
        let plan =
            catch_unwind(AssertUnwindSafe(explain)).ok().and_then(Result::ok).unwrap_or_default();
        let plan = plan.rfind("\nPlan\n").map_or(&*plan, |start| &plan[start + 1..]);
        let data = n_quads(&self.quads[..self.quads.len().min(100)]);
        let size = self.quads.len();
        Some(format!("Query: {sparql}\nData ({size} quads):\n{data}{plan}{difference}"))
    }
}

/// What came of a run of cases.
#[derive(Default)]
pub struct Tally {
    queries: usize,
    with_rows: usize,
    undecided: BTreeMap<&'static str, usize>,
    failures: Vec<String>,
    /// For each rewrite, the queries with rows that agreed under it, of those that were watched.
    rewritten: BTreeMap<&'static str, usize>,
}

impl Tally {
    /// Runs a query, which may use [`PREFIXES`], under each setting.
    pub fn check(&mut self, seed: u64, sample: &Sample, sparql: &str, settings: &[Setting]) {
        self.queries += 1;
        let expected = match sample.expected(sparql) {
            Ok(expected) => expected,
            Err(MALFORMED) => panic!("seed {seed} gives a malformed query: {sparql}"),
            Err(Undecided(reason)) => return *self.undecided.entry(reason).or_default() += 1,
        };
        self.with_rows += usize::from(compare::has_rows(&expected));
        let difference = |setting| Some((setting, sample.difference(sparql, setting, &expected)?));
        if let Some((setting, difference)) = settings.iter().find_map(difference) {
            let report = shrink::report(sample, sparql, setting);
            let report = report.unwrap_or_else(|| format!("Only at times: {sparql}\n{difference}"));
            self.failures
                .push(format!("Seed {seed}, {setting:?}\n{report}\nShrunk from: {sparql}"));
            assert!(self.failures.len() < MOST_FAILURES, "{}", self.failures.join("\n\n"));
        }
    }

    /// The same, and counts the rewrites that were made if the answer has rows.
    pub fn watch(&mut self, seed: u64, sample: &Sample, sparql: &str, settings: &[Setting]) {
        let before = (self.with_rows, self.failures.len());
        self.check(seed, sample, sparql, settings);
        if self.with_rows > before.0 && self.failures.len() == before.1 {
            let made = settings.iter().flat_map(|setting| sample.rewrites(sparql, setting));
            HashSet::<&str>::from_iter(made)
                .into_iter()
                .for_each(|name| *self.rewritten.entry(name).or_default() += 1);
        }
    }

    /// The rewrites that were made for fewer watched queries than this.
    pub fn seldom_made(&self, least: usize) -> Vec<&'static str> {
        println!("{:?}", self.rewritten);
        let is_rare = |name: &&str| self.rewritten.get(name).is_none_or(|&count| count < least);
        REWRITES.iter().copied().filter(is_rare).collect()
    }

    /// Fails if any answer differed, or if too few were decided and had rows to mean much.
    pub fn finish(self) {
        let Self { queries, with_rows, undecided, failures, .. } = self;
        let decided = queries - undecided.values().sum::<usize>();
        println!(
            "{queries} queries, {decided} decided, {with_rows} with rows; undecided: {undecided:?}"
        );
        assert!(failures.is_empty(), "{}", failures.join("\n\n"));
        assert!(3 * with_rows >= queries, "only {with_rows} of {queries} queries had rows");
    }
}
