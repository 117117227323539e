//! The tables that the terminal and the page share.

use itertools::Itertools;

use super::figures::{abbreviated, rounded};
use crate::Results;
use crate::analysis::{Effect, mean};
use crate::results::{Case, Run};
use crate::shape::{Shape, selectivity_name};

/// A table of text. Its first column names its rows.
#[derive(Debug)]
pub struct Table {
    /// The heads of the columns.
    pub header: Vec<String>,
    /// Each has a cell for each column.
    pub rows: Vec<Vec<String>>,
}

fn cell(value: Option<f64>, spell: impl Fn(f64) -> String) -> String {
    value.map_or("–".to_owned(), spell)
}

fn times(factor: f64) -> String {
    format!("{}×", rounded(factor))
}

impl Results {
    /// The ranking and, where they were measured, the rules' effects and the distances.
    pub fn summary(&self) -> Vec<Table> {
        [Some(self.ranking_table()), self.effects_table(), self.distance_table()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The planners, best first.
    pub(super) fn ranked(&self) -> Vec<usize> {
        self.ranking().iter().map(|standing| standing.planner).collect()
    }

    fn by_planner(&self, columns: Vec<String>, cells: impl Fn(usize) -> Vec<String>) -> Table {
        let row = |planner: usize| [vec![self.planners[planner].clone()], cells(planner)].concat();
        let header = [vec!["planner".to_owned()], columns].concat();
        Table { header, rows: self.ranked().into_iter().map(row).collect() }
    }

    pub(super) fn ranking_table(&self) -> Table {
        let header = [
            "planner",
            "slowdown",
            "worst",
            "mean ms",
            "failed",
            "planning ms",
            "join rows",
            "peak memory",
        ];
        let rows = self.ranking().into_iter().map(|standing| {
            let trials = self.cases.iter().map(|case| &case.trials[standing.planner]);
            let average =
                |figure: fn(&Run) -> f64| mean(trials.clone().filter_map(|it| it.median(figure)));
            let peak =
                trials.clone().flat_map(|it| &it.runs).filter_map(|it| it.peak_memory_bytes).max();
            vec![
                self.planners[standing.planner].clone(),
                times(standing.slowdown),
                times(standing.worst_slowdown),
                rounded(standing.mean_ms),
                format!("{} of {}", standing.failures, self.cases.len()),
                cell(average(|run| run.planning_ms), rounded),
                cell(average(|run| run.intermediate_rows as f64), abbreviated),
                cell(peak.map(|bytes| bytes as f64), |bytes| abbreviated(bytes) + "B"),
            ]
        });
        Table { header: header.map(str::to_owned).into(), rows: rows.collect() }
    }

    /// The TripleT paper's Table 1.
    pub(super) fn shape_table(&self, cases: &[Case]) -> Table {
        let those =
            |is_in: &dyn Fn(&Case) -> bool| cases.iter().filter(|it| is_in(it)).collect_vec();
        let shapes = Shape::JOINS.into_iter().chain([Shape::Other]);
        let mut columns =
            shapes.map(|it| (it.name(), those(&|case| case.shape == it))).collect_vec();
        columns.extend(
            [true, false].map(|it| (selectivity_name(it), those(&|case| case.is_selective == it))),
        );
        columns.push(("all", those(&|_| true)));
        columns.retain(|(_, cases)| !cases.is_empty());
        self.by_planner(columns.iter().map(|(name, _)| (*name).to_owned()).collect(), |planner| {
            let spell = |(_, cases): &(_, Vec<&Case>)| {
                let failed = cases.iter().any(|it| it.trials[planner].message.is_some());
                let bound = if failed { "≥ " } else { "" };
                bound.to_owned() + &cell(self.mean_ms(cases.iter().copied(), planner), rounded)
            };
            columns.iter().map(spell).collect()
        })
    }

    pub(super) fn effects_table(&self) -> Option<Table> {
        let row = |Effect { rule, left_out, demoted }| {
            let cells = [left_out, demoted].into_iter().flat_map(|ratio| {
                let pairs = ratio.as_ref().map_or(0, |it| it.pairs);
                [cell(ratio.map(|it| it.factor), times), pairs.to_string()]
            });
            [rule].into_iter().chain(cells).collect()
        };
        let header = ["rule", "time without it", "pairs", "time if not first", "pairs"];
        let rows = self.effects().into_iter().map(row).collect_vec();
        (!rows.is_empty()).then(|| Table { header: header.map(str::to_owned).into(), rows })
    }

    pub(super) fn distance_table(&self) -> Option<Table> {
        let cases = self.cases.iter().filter(|case| !case.orders.is_empty()).collect_vec();
        let columns = ["mean distance from the best order", "worst"].map(str::to_owned);
        (!cases.is_empty()).then(|| {
            self.by_planner(columns.into(), |planner| {
                let distances = cases.iter().filter_map(|case| case.distance(planner));
                let figures = [mean(distances.clone()), distances.reduce(f64::max)];
                figures.map(|figure| cell(figure, |it| format!("{it:.3}"))).into()
            })
        })
    }
}
