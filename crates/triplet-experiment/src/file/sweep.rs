//! Planners made from a list of rules.

use itertools::Itertools;
use serde::Deserialize;
use triplet::Planner;

const MOST_PLANNERS: usize = 5040;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sweep {
    every: Every,
    rules: Vec<String>,
    /// Rules that lead every list.
    #[serde(default)]
    after: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Every {
    Ordering,
    Subset,
    /// All of the rules, and all but each one.
    Omission,
}

impl Sweep {
    pub(super) fn planners(&self) -> Result<Vec<Planner>, String> {
        if self.rules.is_empty() {
            return Err("a sweep needs at least one of `rules`".to_owned());
        }
        let (rules, count) = (self.rules.iter(), self.rules.len());
        let lists: Box<dyn Iterator<Item = Vec<&String>>> = match self.every {
            Every::Ordering => Box::new(rules.permutations(count)),
            Every::Subset => Box::new(rules.powerset()),
            Every::Omission => {
                Box::new(rules.clone().combinations(count).chain(rules.combinations(count - 1)))
            }
        };
        let lists = lists.map(|list| self.after.iter().chain(list).join(","));
        let planners = lists
            .filter(|list| !list.is_empty())
            .take(MOST_PLANNERS + 1)
            .map(|list| format!("rules:{list}").parse::<Planner>().map_err(|it| it.to_string()))
            .collect::<Result<Vec<_>, _>>()?;
        if planners.len() > MOST_PLANNERS {
            return Err(format!("the sweep makes over {MOST_PLANNERS} planners"));
        }
        Ok(planners)
    }
}
