//! Planners, and the one string that names each.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::estimate::pairs::PairSizes;
use crate::rules::Rules;
use crate::search::Search;
use crate::search::auto::Auto;
use crate::search::dynamic::Dynamic;

/// The rule configurations that the TripleT paper reports on.
const PRESETS: [(&str, &str); 5] = [
    ("d2", "S1,J2,J1"),
    ("a1", "S1,J1,J2,J3,J4"),
    ("a2", "S2,J5"),
    ("a3", "S1,S2,J1,J2,J3,J4,J5"),
    ("a4", "S2,S1,J5,J1,J2,J3,J4"),
];

/// A way of ordering joins. Parse one from its name, such as `"a3"` or `"rules:S1,J2,J1"`.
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
        let search: Arc<dyn Search> = match (name.to_ascii_lowercase().as_str(), argument, preset) {
            (_, _, Some(&(_, list))) | ("rules", Some(list), _) => Arc::new(rules.list(list)?),
            ("auto", None, _) => Arc::new(Auto),
            ("dp", None, _) => Arc::new(Dynamic(Arc::new(PairSizes))),
            _ => {
                let mut valid = PRESETS.map(|(name, _)| name).to_vec();
                valid.extend(["rules:RULE,...", "auto", "dp"]);
                return Err(UnknownPlanner::new("planner", spec, &valid));
            }
        };
        Ok(Self { spec: spec.into(), search })
    }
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

/// A planner string names something that does not exist. The message lists what does.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownPlanner(String);

impl UnknownPlanner {
    pub(crate) fn new(what: &str, name: &str, valid: &[&str]) -> Self {
        Self(format!("unknown {what} `{name}`; the {what}s are {}", valid.join(", ")))
    }
}
