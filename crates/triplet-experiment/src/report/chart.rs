//! Time against the size of the data, as SVG with log axes.

use std::ops::Range;

use itertools::Itertools;

use super::figures::{abbreviated, escaped};
use crate::Results;
use crate::results::Case;

/// Told apart with any kind of colour vision. Dashes tell apart the series that share one.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222"];
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];
const ACROSS: Range<f64> = 70.0..620.0;
const UP: Range<f64> = 330.0..20.0;
const LEGEND_LINE: usize = 17;

/// Places values on a log scale that has a margin around them.
struct Axis {
    logs: Range<f64>,
    pixels: Range<f64>,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: Range<f64>) -> Self {
        let (low, high) = values.map(log).minmax().into_option().unwrap_or_default();
        Self { logs: low - 0.2..high + 0.2, pixels }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (log(value) - self.logs.start) / (self.logs.end - self.logs.start);
        (self.pixels.start + share * (self.pixels.end - self.pixels.start)).round()
    }

    /// Powers of ten and, on a short axis, their doubles and fivefolds.
    fn ticks(&self) -> Vec<f64> {
        let steps: &[u8] = if self.logs.end - self.logs.start > 3.5 { &[1] } else { &[1, 2, 5] };
        let powers = self.logs.start.floor() as i32..=self.logs.end.ceil() as i32;
        let ticks = powers
            .cartesian_product(steps)
            .filter_map(|(power, step)| format!("{step}e{power}").parse().ok());
        ticks.filter(|tick: &f64| self.logs.contains(&tick.log10())).collect()
    }
}

fn log(value: f64) -> f64 {
    value.max(1e-6).log10()
}

pub(super) fn chart(results: &Results, sizes: &[&[Case]]) -> String {
    let ranked = results.ranked();
    let triples = |cases: &[Case]| cases[0].triples as f64;
    let spreads = sizes.iter().cartesian_product(&ranked);
    let y = Axis::new(spreads.flat_map(|(cases, &planner)| results.spread_ms(cases, planner)), UP);
    let x = Axis::new(sizes.iter().map(|cases| triples(cases)), ACROSS);
    let (Range { start: left, end: right }, Range { start: bottom, end: top }) = (ACROSS, UP);

    let mut svg = String::new();
    for tick in y.ticks() {
        let at = y.at(tick);
        svg += &format!("<path class='grid' d='M{left} {at}H{right}'/>");
        svg += &format!(
            "<text x='{}' y='{}' text-anchor='end'>{tick} ms</text>",
            left - 6.0,
            at + 4.0
        );
    }
    for cases in sizes {
        let (at, label) = (x.at(triples(cases)), abbreviated(triples(cases)));
        svg += &format!("<path class='grid' d='M{at} {top}V{bottom}'/>");
        svg += &format!(
            "<text x='{at}' y='{}' text-anchor='middle'>{label} triples</text>",
            bottom + 18.0
        );
    }
    for (rank, &planner) in ranked.iter().enumerate() {
        let (colour, dashes) =
            (COLOURS[rank % COLOURS.len()], DASHES[rank / COLOURS.len() % DASHES.len()]);
        // Series stand a little apart, so that their bars do not hide each other.
        let shift = ((rank as f64 + 0.5) / ranked.len() as f64 - 0.5) * 24.0;
        let (mut points, mut marks) = (String::new(), String::new());
        for cases in sizes {
            let across = (x.at(triples(cases)) + shift).round();
            let up = y.at(results.mean_ms(*cases, planner).unwrap_or(0.0));
            let [low, high] = results.spread_ms(cases, planner).map(|ms| y.at(ms));
            points += &format!("{across},{up} ");
            marks += &format!(
                "<path d='M{across} {low}V{high}'/><circle cx='{across}' cy='{up}' r='2.5'/>"
            );
        }
        let (name, line) = (escaped(&results.planners[planner]), top + (rank * LEGEND_LINE) as f64);
        svg += &format!(
            "<g class='series' stroke='{colour}' fill='{colour}' stroke-width='1.6'><title>{name}</title>{marks}\
             <path d='M{points}M{} {line}h26' fill='none' stroke-dasharray='{dashes}'/>\
             <text x='{}' y='{}' stroke='none' fill='#1d232b'>{name}</text></g>\n",
            right + 16.0,
            right + 48.0,
            line + 4.0,
        );
    }
    let (name, height) =
        (escaped(&sizes[0][0].dataset), (30 + ranked.len() * LEGEND_LINE).max(360));
    format!(
        "<h3>{name}</h3><svg viewBox='0 0 860 {height}' role='img' aria-label='Time against size'>{svg}</svg>"
    )
}
