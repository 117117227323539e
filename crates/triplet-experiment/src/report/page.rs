//! `report.html`: one page with no script and no outside request.

use itertools::Itertools;

use super::figures::{abbreviated, escaped, rounded};
use super::{Table, chart, plans};
use crate::Results;
use crate::results::{Cache, Case, Check, Outcome};

fn table(table: &Table) -> String {
    let cells = |tag: &str, cells: &[String]| {
        cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).join("")
    };
    let rows = table.rows.iter().map(|row| format!("<tr>{}</tr>", cells("td", row))).join("\n");
    format!(
        "<div class=scroll><table><tr>{}</tr>\n{rows}</table></div>",
        cells("th", &table.header)
    )
}

fn conditions(results: &Results) -> String {
    let hardware = &results.hardware;
    let facts = [
        Some(format!("triplet {}", results.version)),
        hardware.processor.clone(),
        Some(format!("{} cores", hardware.cores)),
        hardware.memory_bytes.map(|bytes| abbreviated(bytes as f64) + "B of memory"),
        Some(hardware.system.clone()),
        Some(if results.cache == Cache::Cold { "cold" } else { "warm" }.to_owned()),
        Some(format!("median of {}", results.repeats)),
        Some(format!("timeout {} s", results.timeout_ms / 1e3)),
        results.memory_bytes.map(|bytes| format!("budget {}B", abbreviated(bytes as f64))),
        Some(format!("seed {}", results.seed)),
    ];
    let mut html = format!("<p class=aside>{}</p>", escaped(&facts.iter().flatten().join(" · ")));
    let disagreements = results.disagreements();
    if disagreements.is_empty() {
        html += "<p class=good>No two planners gave different answers.</p>";
    }
    for line in disagreements {
        html += &format!("<p class=bad>Answers differ for {}</p>", escaped(&line));
    }
    let open = [(Check::Count, "only the number of rows"), (Check::Nothing, "nothing")];
    let open = open.into_iter().filter_map(|(check, what)| {
        let cases = results.cases.iter().filter(|case| case.check == check);
        let names = cases.map(|case| &case.query).unique().join(", ");
        (!names.is_empty())
            .then(|| format!("SPARQL leaves the answer open, so {what} was compared, for {names}."))
    });
    for note in results.notes.iter().cloned().chain(open) {
        html += &format!("<p class=note>{}</p>", escaped(&note));
    }
    html
}

/// A grid of queries by planners. A cell is its text and a heat from 0 to 1, or none for a failure.
fn grid(
    results: &Results,
    cases: &[&Case],
    label: impl Fn(&Case) -> String,
    cell: impl Fn(&Case, usize) -> (String, Option<f64>),
) -> String {
    let ranked = results.ranked();
    let head =
        |&planner: &usize| format!("<th><span>{}</span></th>", escaped(&results.planners[planner]));
    let row = |case: &&Case| {
        let mut cells = ranked.iter().map(|&planner| match cell(case, planner) {
            (text, Some(heat)) => {
                format!(
                    "<td style='background:hsl(24 92% {:.0}%)'>{text}</td>",
                    99.0 - 42.0 * heat.min(1.0)
                )
            }
            (text, None) => format!("<td class=failed>{text}</td>"),
        });
        format!("<tr><td>{}</td>{}</tr>", escaped(&label(case)), cells.join(""))
    };
    let (heads, rows) = (ranked.iter().map(head).join(""), cases.iter().map(row).join("\n"));
    let class = if ranked.len() > 7 { "heat crowded" } else { "heat" };
    format!(
        "<div class=scroll><table class='{class}'><tr><th>query</th>{heads}</tr>\n{rows}</table></div>"
    )
}

fn heat_map(results: &Results, cases: &[Case]) -> String {
    grid(
        results,
        &cases.iter().collect_vec(),
        |case| case.query.clone(),
        |case, planner| {
            let trial = &case.trials[planner];
            match trial.outcome {
                Outcome::Ok => (
                    rounded(results.time_ms(trial)),
                    Some(results.slowdown(case, planner).log10() / 2.0),
                ),
                outcome => (outcome.name().to_owned(), None),
            }
        },
    )
}

fn plan_space(results: &Results) -> Option<String> {
    let summary = table(&results.distance_table()?);
    let each = each_size(results, |cases| {
        let cases = cases.iter().filter(|case| !case.orders.is_empty()).collect_vec();
        let label = |case: &Case| format!("{} ({} orders)", case.query, case.orders.len());
        grid(results, &cases, label, |case, planner| {
            let distance = case.distance(planner).unwrap_or(0.0);
            (format!("{distance:.3}"), Some(distance))
        })
    });
    Some(summary + &each)
}

/// Something for each size of each data set, with the largest unfolded.
fn each_size(results: &Results, show: impl Fn(&[Case]) -> String) -> String {
    let mut html = String::new();
    for sizes in results.datasets() {
        for (place, cases) in sizes.iter().enumerate() {
            let open = if place + 1 == sizes.len() { " open" } else { "" };
            let (name, triples) =
                (escaped(&cases[0].dataset), abbreviated(cases[0].triples as f64));
            let body = show(cases);
            html += &format!(
                "<details{open}><summary>{name}, {triples} triples</summary>{body}</details>\n"
            );
        }
    }
    html
}

pub(super) fn page(results: &Results) -> String {
    let no_pairs = "<p class=note>No two planners differ in just one rule. Add a [[sweep]] to measure this.</p>";
    let sections = [
        (
            "Ranking",
            "Slowdown is the geometric mean of a planner's time over the best time for each query. \
             Time is planning plus execution, and a failure counts as the whole timeout. The last \
             three columns are of the runs that finished.",
            Some(table(&results.ranking_table())),
        ),
        (
            "Shape and selectivity",
            "Mean milliseconds. A figure with ≥ includes a failure.",
            Some(each_size(results, |cases| table(&results.shape_table(cases)))),
        ),
        (
            "Time against size",
            "Mean time over the queries, on log axes. A bar runs from the mean of the fastest \
             repeats to that of the slowest.",
            Some(results.datasets().map(|sizes| chart::chart(results, &sizes)).join("\n")),
        ),
        (
            "Each query",
            "Milliseconds. The colour deepens with the ratio to the best planner, up to 100×.",
            Some(each_size(results, |cases| heat_map(results, cases))),
        ),
        (
            "Rules",
            "What leaving a rule out, or moving it from first place among its kind, multiplies the \
             time by: the geometric mean over queries and over pairs of planners that differ in \
             nothing else. Above 1, the rule helps.",
            Some(results.effects_table().map_or(no_pairs.to_owned(), |it| table(&it))),
        ),
        (
            "Plan space",
            "The share of left-deep join orders that ran faster than the planner's plan. 0 is best.",
            plan_space(results),
        ),
        (
            "Plans",
            "Each different plan of a query, fastest first. An operator shows its actual rows, and \
             after ~ its estimate. A join's first input streams.",
            Some(each_size(results, |cases| {
                cases.iter().map(|it| plans::plans(results, it)).join("\n")
            })),
        ),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (number, (title, lead, html)) in sections.into_iter().enumerate() {
        let Some(html) = html else { continue };
        links += &format!("<a href='#s{number}'>{title}</a>");
        body += &format!("<h2 id=s{number}>{title}</h2><p class=aside>{lead}</p>\n{html}\n");
    }
    let (name, style) = (escaped(&results.experiment), include_str!("page.css"));
    format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8>\
         <meta name=viewport content='width=device-width,initial-scale=1'>\
         <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\
         <link rel=icon href='data:,'><title>Experiment: {name}</title>\n<style>\n{style}</style>\n\
         <h1>Experiment: {name}</h1>{}<nav>{links}</nav>\n{body}</html>\n",
        conditions(results)
    )
}
