//! `results.csv`: a row for each run, whether it finished or not.

use std::io;

use crate::Results;
use crate::results::{Case, Outcome, Run, Trial};
use crate::shape::selectivity_name;

const CASE: &str = "dataset,size,triples,query,shape,selectivity,planner,plan_space,repeat,outcome";
const RUN: &str = "charged_ms,planning_ms,execution_ms,rows,intermediate_rows,rows_read,\
    peak_memory_bytes,spilled_bytes,answer_hash";
const JOINS: [&str; 6] = ["merge", "hash", "lookup", "intersection", "bind", "cross"];

/// A spreadsheet takes a cell that begins with one of these signs for a formula.
fn text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

fn measured(run: &Run) -> Vec<String> {
    let times = [run.total_ms(), run.planning_ms, run.execution_ms].map(|ms| format!("{ms:.4}"));
    let counts = [run.rows, run.intermediate_rows, run.rows_read].map(Some);
    let counts = counts.into_iter().chain([run.peak_memory_bytes, Some(run.spilled_bytes)]);
    let counts = counts.map(|count| count.map(|it| it.to_string()).unwrap_or_default());
    // The letter keeps a spreadsheet from reading the hash as a number.
    times.into_iter().chain(counts).chain([format!("x{}", run.answer_hash)]).collect()
}

fn rows(case: &Case, trial: &Trial, is_order: bool, timeout_ms: f64) -> Vec<Vec<String>> {
    let failed = (trial.outcome != Outcome::Ok).then(|| {
        let mut cells = vec![String::new(); RUN.split(',').count()];
        // An order may have been cut off sooner, and is charged nothing.
        if !is_order {
            cells[0] = timeout_ms.to_string();
        }
        (trial.outcome, cells)
    });
    let runs = trial.runs.iter().map(|run| (Outcome::Ok, measured(run))).chain(failed);
    let row = |((outcome, cells), repeat): ((Outcome, Vec<String>), usize)| {
        let mut row = vec![
            text(&case.dataset),
            case.size.clone(),
            case.triples.to_string(),
            text(&case.query),
            case.shape.name().to_owned(),
            selectivity_name(case.is_selective).to_owned(),
            text(&trial.planner),
            is_order.to_string(),
            repeat.to_string(),
            outcome.name().to_owned(),
        ];
        row.extend(cells);
        row.extend(JOINS.map(|kind| trial.joins.get(kind).unwrap_or(&0).to_string()));
        row.push(text(&case.text));
        row
    };
    runs.zip(1..).map(row).collect()
}

pub(super) fn csv(results: &Results) -> io::Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    let joins = JOINS.map(|kind| format!("{kind}_joins")).join(",");
    out.write_record(format!("{CASE},{RUN},{joins},text").split(','))?;
    for case in &results.cases {
        for (trials, is_order) in [(&case.trials, false), (&case.orders, true)] {
            for row in trials.iter().flat_map(|it| rows(case, it, is_order, results.timeout_ms)) {
                out.write_record(row)?;
            }
        }
    }
    out.into_inner().map_err(|error| error.into_error())
}
