//! An experiment's file. All that can be checked is checked here, before any data is loaded.

mod dataset;
mod sweep;
mod values;

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;
use serde::Deserialize;
use toml::Spanned;
use triplet::Planner;

pub(crate) use self::dataset::{Dataset, NamedQuery, Source};
use self::values::{Bytes, Parsed, Seconds};
use crate::error::cannot;
use crate::results::Cache;
use crate::{Error, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    planners: Vec<Spanned<String>>,
    #[serde(default)]
    sweep: Vec<Spanned<sweep::Sweep>>,
    repeats: Option<NonZeroUsize>,
    #[serde(default)]
    cache: Cache,
    timeout: Option<Seconds>,
    memory: Option<Parsed<Bytes>>,
    #[serde(default)]
    seed: u64,
    plan_space: Option<NonZeroUsize>,
    #[serde(default)]
    dataset: Vec<Spanned<dataset::Entry>>,
}

/// Planners to compare, and the data and queries to compare them on.
pub struct Experiment {
    pub(crate) name: String,
    pub(crate) planners: Vec<Planner>,
    pub(crate) datasets: Vec<Dataset>,
    pub(crate) repeats: usize,
    pub(crate) cache: Cache,
    pub(crate) timeout: Duration,
    pub(crate) memory: Option<usize>,
    pub(crate) seed: u64,
    /// The most join orders to run for a query.
    pub(crate) plan_space: Option<usize>,
    /// It changes with the file, the queries, the data and the version of triplet.
    pub(crate) fingerprint: u64,
}

impl Experiment {
    /// Reads an experiment's file and the queries that it names.
    pub fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).map_err(cannot("read", path))?;
        let at = |offset: usize, message: &str| {
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Error::Input(format!("{}, line {line}: {message}", path.display()))
        };
        let file: File = toml::from_str(&text)
            .map_err(|error| at(error.span().map_or(0, |span| span.start), error.message()))?;

        let mut planners = Vec::new();
        for spec in &file.planners {
            let planner = spec.get_ref().parse::<Planner>();
            planners.push(planner.map_err(|why| at(spec.span().start, &why.to_string()))?);
        }
        for sweep in &file.sweep {
            planners
                .extend(sweep.get_ref().planners().map_err(|why| at(sweep.span().start, &why))?);
        }
        let (mut datasets, mut hasher) = (Vec::<Dataset>::new(), DefaultHasher::new());
        for entry in file.dataset {
            let (start, folder) = (entry.span().start, path.parent().unwrap_or(Path::new("")));
            let dataset = entry.into_inner().resolve(folder, &mut hasher);
            let dataset = dataset.map_err(|error| at(start, &error.to_string()))?;
            if datasets.iter().any(|other| other.name == dataset.name) {
                return Err(at(start, &format!("two data sets are named `{}`", dataset.name)));
            }
            datasets.push(dataset);
        }
        let lacks = |what| Err(Error::Input(format!("{} has no {what}", path.display())));
        if planners.is_empty() {
            return lacks("`planners` and no [[sweep]]");
        }
        if datasets.is_empty() {
            return lacks("[[dataset]]");
        }
        (&text, env!("CARGO_PKG_VERSION")).hash(&mut hasher);
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            planners: planners.into_iter().unique_by(Planner::to_string).collect(),
            datasets,
            repeats: file.repeats.map_or(3, usize::from),
            cache: file.cache,
            timeout: file.timeout.map_or(Duration::from_secs(60), |it| it.0),
            memory: file.memory.map(|it| it.0.0),
            seed: file.seed,
            plan_space: file.plan_space.map(usize::from),
            fingerprint: hasher.finish(),
        })
    }
}
