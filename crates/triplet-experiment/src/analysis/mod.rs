//! Figures drawn from the results. A trial that did not finish counts as the whole timeout.

mod agreement;
mod distance;
mod effects;

use itertools::Itertools;

pub(crate) use self::effects::Effect;
use crate::Results;
use crate::results::{Case, Outcome, Run, Trial};

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), it| (sum + it, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(values.into_iter().map(f64::ln)).map(f64::exp)
}

impl Run {
    pub(crate) fn total_ms(&self) -> f64 {
        self.planning_ms + self.execution_ms
    }
}

impl Trial {
    /// The median of a figure over the repeats, if all finished.
    pub(crate) fn median(&self, figure: impl Fn(&Run) -> f64) -> Option<f64> {
        let values = self.runs.iter().map(figure).sorted_by(f64::total_cmp).collect_vec();
        let upper = values.get(values.len() / 2).filter(|_| self.outcome == Outcome::Ok)?;
        Some((upper + values[(values.len() - 1) / 2]) / 2.0)
    }
}

/// A planner's line in the ranking.
pub(crate) struct Standing {
    pub(crate) planner: usize,
    /// The geometric mean of its time over the best time for each case.
    pub(crate) slowdown: f64,
    pub(crate) worst_slowdown: f64,
    pub(crate) mean_ms: f64,
    pub(crate) failures: usize,
}

impl Results {
    pub(crate) fn time_ms(&self, trial: &Trial) -> f64 {
        // The floor keeps ratios finite where a clock is coarse.
        trial.median(Run::total_ms).unwrap_or(self.timeout_ms).max(1e-6)
    }

    pub(crate) fn slowdown(&self, case: &Case, planner: usize) -> f64 {
        let best = case.trials.iter().map(|it| self.time_ms(it)).fold(f64::INFINITY, f64::min);
        self.time_ms(&case.trials[planner]) / best
    }

    pub(crate) fn mean_ms<'a>(
        &self,
        cases: impl IntoIterator<Item = &'a Case>,
        planner: usize,
    ) -> Option<f64> {
        mean(cases.into_iter().map(|case| self.time_ms(&case.trials[planner])))
    }

    /// The mean over the cases of the fastest repeat, and that of the slowest.
    pub(crate) fn spread_ms(&self, cases: &[Case], planner: usize) -> [f64; 2] {
        [f64::min as fn(f64, f64) -> f64, f64::max].map(|pick| {
            let extreme = |trial: &Trial| match trial.outcome {
                Outcome::Ok => trial.runs.iter().map(Run::total_ms).fold(self.time_ms(trial), pick),
                _ => self.timeout_ms,
            };
            mean(cases.iter().map(|case| extreme(&case.trials[planner]))).unwrap_or(0.0)
        })
    }

    /// The best planner first.
    pub(crate) fn ranking(&self) -> Vec<Standing> {
        let standing = |planner| {
            let slowdowns = self.cases.iter().map(|case| self.slowdown(case, planner));
            let outcomes = self.cases.iter().map(|case| case.trials[planner].outcome);
            Standing {
                planner,
                slowdown: geometric_mean(slowdowns.clone()).unwrap_or(1.0),
                worst_slowdown: slowdowns.fold(1.0, f64::max),
                mean_ms: self.mean_ms(&self.cases, planner).unwrap_or(0.0),
                failures: outcomes.filter(|&outcome| outcome != Outcome::Ok).count(),
            }
        };
        let standings = (0..self.planners.len()).map(standing);
        standings.sorted_by(|a, b| a.slowdown.total_cmp(&b.slowdown)).collect()
    }

    /// For each data set, the cases of each of its sizes. No slice is empty.
    pub(crate) fn datasets(&self) -> impl Iterator<Item = Vec<&[Case]>> {
        let datasets = self.cases.chunk_by(|a, b| a.dataset == b.dataset);
        datasets.map(|cases| {
            cases.chunk_by(|a, b| (&a.size, a.triples) == (&b.size, b.triples)).collect()
        })
    }
}

#[cfg(test)]
mod tests;
