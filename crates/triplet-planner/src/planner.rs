//! Planners, and the one string that names each.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::UnknownPlanner;
use crate::estimate::pairs::PairSizes;
use crate::estimate::{self, Broker};
use crate::rules::Rules;
use crate::search::annealing::Annealing;
use crate::search::auto::Auto;
use crate::search::dynamic::Dynamic;
use crate::search::weighted::ByEdges;
use crate::search::written::Written;
use crate::search::{Search, min_selectivity, spanning_tree};

const SEARCHES: [&str; 7] = [
    "auto",
    "dp[:ESTIMATOR]",
    "greedy[:ESTIMATOR]",
    "mst[:ESTIMATOR]",
    "annealing[:ESTIMATOR]",
    "written",
    "order:N,...",
];

/// The rule configurations that the TripleT paper reports on.
const PRESETS: [(&str, &str); 5] = [
    ("d2", "S1,J2,J1"),
    ("a1", "S1,J1,J2,J3,J4"),
    ("a2", "S2,J5"),
    ("a3", "S1,S2,J1,J2,J3,J4,J5"),
    ("a4", "S2,S1,J5,J1,J2,J3,J4"),
];

/// A way of ordering joins. Parse one from its name, such as `"a3"`, `"greedy:pfj"` or
/// `"rules:S1,J2,J1"`.
#[derive(Clone)]
pub struct Planner {
    spec: Arc<str>,
    pub(crate) search: Arc<dyn Search>,
}

impl Planner {
    pub(crate) fn parse(spec: &str, rules: &Rules) -> Result<Self, UnknownPlanner> {
        let spec = spec.trim();
        let (name, argument) = spec.split_once(':').map_or((spec, None), |(a, b)| (a, Some(b)));
        let preset = PRESETS.iter().find(|(preset, _)| preset.eq_ignore_ascii_case(spec));
        let by_edges = |choose| {
            let broker = broker(argument, Broker::of_selectivities)?;
            Ok(Arc::new(ByEdges { choose, broker }))
        };
        let name = name.trim().to_ascii_lowercase();
        let search: Arc<dyn Search> = match (name.as_str(), argument, preset) {
            (_, _, Some(&(_, list))) | ("rules", Some(list), _) => Arc::new(rules.list(list)?),
            ("auto", None, _) => Arc::new(Auto),
            ("dp", None, _) => Arc::new(Dynamic(Arc::new(PairSizes))),
            ("dp", Some(estimator), _) => Arc::new(Dynamic(estimate::named(estimator)?)),
            ("written", None, _) => Arc::new(Written::default()),
            ("order", Some(list), _) => Arc::new(Written::parse(list)?),
            ("greedy", ..) => by_edges(min_selectivity::choose)?,
            ("mst", ..) => by_edges(spanning_tree::choose)?,
            ("annealing", ..) => Arc::new(annealing(argument)?),
            _ => {
                let valid = [&SEARCHES[..], &PRESETS.map(|(name, _)| name), &["rules:RULE,..."]];
                return Err(UnknownPlanner::new("planner", spec, &valid.concat()));
            }
        };
        Ok(Self { spec: spec.into(), search })
    }
}

impl Planner {
    /// Whether it is the one that aims only at speed. The others are there to have their orders of
    /// joins compared, so no rewrite puts another in the place of those.
    pub(crate) fn is_auto(&self) -> bool {
        self.search.takes_any_part()
    }
}

impl Rules {
    /// The planner that `spec` names, such as `rules:S1,J2,J1`. Letter case does not matter.
    pub fn planner(&self, spec: &str) -> Result<Planner, UnknownPlanner> {
        Planner::parse(spec, self)
    }
}

fn broker(estimator: Option<&str>, otherwise: fn() -> Broker) -> Result<Broker, UnknownPlanner> {
    estimator.map_or_else(|| Ok(otherwise()), |spec| estimate::named(spec).map(Broker::only))
}

/// From an estimator, a seed, or both, as in `cs,seed=7`.
fn annealing(argument: Option<&str>) -> Result<Annealing, UnknownPlanner> {
    let mut seed = 0;
    let mut rest = Vec::new();
    let mut in_iri = false;
    for item in argument.into_iter().flat_map(|list| list.split(',')) {
        match item.split_once('=') {
            Some((key, value)) if !in_iri && key.trim().eq_ignore_ascii_case("seed") => {
                let malformed = |_| UnknownPlanner::malformed(item, "a seed is a whole number");
                seed = value.trim().parse().map_err(malformed)?;
            }
            _ => rest.push(item),
        }
        in_iri = (in_iri || item.contains('<')) && !item.contains('>');
    }
    let estimator = (!rest.is_empty()).then(|| rest.join(","));
    Ok(Annealing { seed, broker: broker(estimator.as_deref(), Broker::of_stars)? })
}

impl Default for Planner {
    fn default() -> Self {
        Self { spec: "auto".into(), search: Arc::new(Auto) }
    }
}

impl FromStr for Planner {
    type Err = UnknownPlanner;

    fn from_str(spec: &str) -> Result<Self, UnknownPlanner> {
        Self::parse(spec, &Rules::new())
    }
}

impl fmt::Display for Planner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spec)
    }
}

impl fmt::Debug for Planner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Planner").field(&self.spec).finish()
    }
}
