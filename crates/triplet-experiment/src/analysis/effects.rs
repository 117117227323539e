//! What each rule is worth, from pairs of planners that differ in just that rule.

use itertools::{Itertools, iproduct};

use super::geometric_mean;
use crate::Results;

pub(super) const PRESETS: [(&str, &str); 5] = [
    ("D2", "S1,J2,J1"),
    ("A1", "S1,J1,J2,J3,J4"),
    ("A2", "S2,J5"),
    ("A3", "S1,S2,J1,J2,J3,J4,J5"),
    ("A4", "S2,S1,J5,J1,J2,J3,J4"),
];

/// By how much a change to the rules multiplies the time, over so many pairs of planners.
pub(crate) struct Ratio {
    pub(crate) factor: f64,
    pub(crate) pairs: usize,
}

pub(crate) struct Effect {
    pub(crate) rule: String,
    pub(crate) left_out: Option<Ratio>,
    /// Of moving it from first among the rules of its kind to a later place.
    pub(crate) demoted: Option<Ratio>,
}

/// A planner's rules, seed rules first, since the two kinds never compete.
fn rules(planner: &str) -> Option<Vec<String>> {
    let planner = planner.trim().to_uppercase();
    let preset = PRESETS.iter().find(|(name, _)| *name == planner).map(|(_, list)| *list);
    let list = preset.or_else(|| planner.strip_prefix("RULES:"))?;
    let rules = list.split(',').map(|rule| rule.trim().to_owned());
    Some(rules.sorted_by_key(|rule| !rule.starts_with('S')).collect())
}

impl Results {
    /// The rules for which the planners include such a pair.
    pub(crate) fn effects(&self) -> Vec<Effect> {
        let lists = self.planners.iter().enumerate();
        let lists = lists.filter_map(|(planner, name)| Some((planner, rules(name)?))).collect_vec();
        let typical = |planner: usize| {
            geometric_mean(self.cases.iter().map(|case| self.time_ms(&case.trials[planner])))
        };
        let times = (0..self.planners.len()).map(|it| typical(it).unwrap_or(1.0)).collect_vec();
        let ratio = |pairs: Vec<(usize, usize)>| {
            let factor = geometric_mean(pairs.iter().map(|&(from, to)| times[to] / times[from]))?;
            Some(Ratio { factor, pairs: pairs.len() })
        };
        let effect = |rule: &String| {
            let leads = |list: &[String]| list.iter().find(|it| it[..1] == rule[..1]) == Some(rule);
            let alike = lists.iter().into_group_map_by(|(_, list)| {
                list.iter().filter(|other| *other != rule).collect_vec()
            });
            let (mut left_out, mut demoted) = (Vec::new(), Vec::new());
            for ((from, with), (to, other)) in alike.values().flat_map(|it| iproduct!(it, it)) {
                match (with.contains(rule), other.contains(rule)) {
                    (true, false) => left_out.push((*from, *to)),
                    (true, true) if leads(with) && !leads(other) => demoted.push((*from, *to)),
                    _ => {}
                }
            }
            Effect { rule: rule.clone(), left_out: ratio(left_out), demoted: ratio(demoted) }
        };
        let all =
            lists.iter().flat_map(|(_, list)| list).filter(|it| !it.is_empty()).sorted().dedup();
        all.map(effect).filter(|it| it.left_out.is_some() || it.demoted.is_some()).collect()
    }
}
