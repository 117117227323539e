//! A quick plan: start from a small part, and keep adding the neighbour that costs least.

use super::space::{Choice, Space};
use crate::parts::Parts;
use crate::{PlanError, Result};

/// What each row of a partial result is expected to cost in the joins still to come.
const ROW_AHEAD: f64 = 60.0;
/// The smallest parts from which a plan is begun.
const STARTS: usize = 3;
/// The smallest neighbours that are priced at each step.
const NEIGHBOURS: usize = 12;
/// A saving below this is not worth examining another neighbour.
const SLIGHT: f64 = 40_000.0;
/// A plan that costs less than this is not worth a second try.
const CHEAP: f64 = 200_000.0;

pub(crate) fn search(space: &mut Space<'_>) -> Result<Choice> {
    let component = space.component;
    let all = space.topology.all;
    let mut by_size: Vec<usize> = (0..component.len()).collect();
    by_size.sort_by(|&a, &b| component.rows(a).total_cmp(&component.rows(b)));
    for &start in by_size.iter().take(if component.len() > 32 { 1 } else { STARTS }) {
        grow(space, start, &by_size)?;
        let best = space.choices(all).first().map_or(f64::INFINITY, |&best| space.score(best));
        if best < CHEAP * component.len() as f64 / 4.0 {
            break;
        }
    }
    let best = space.choices(all).first().copied();
    best.ok_or_else(|| PlanError::Limit("the query's cost is beyond estimating".to_owned()))
}

fn grow(space: &mut Space<'_>, start: usize, by_size: &[usize]) -> Result<()> {
    let mut parts = Parts::one(start);
    let mut context = space.topology.neighbours[start];
    while !context.is_empty() {
        let before = space.choices(parts).first().map_or(0.0, |&choice| space.score(choice));
        let rows = space.rows(parts)?;
        let mut options = Vec::new();
        for &part in by_size.iter().filter(|&&part| context.has(part)).take(NEIGHBOURS) {
            options.push((space.estimate.guess(parts, rows, part)?, part));
        }
        // Pricing is dearer than guessing, and a join that gives more rows is seldom better.
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (f64::INFINITY, parts.with(options[0].1));
        let score = |space: &Space<'_>, parts| {
            space.choices(parts).first().map_or(f64::INFINITY, |&it| {
                space.score(it) - before + ROW_AHEAD * space.candidates[it].rows
            })
        };
        for (rows, part) in options {
            if ROW_AHEAD * rows * 1.5 + SLIGHT < best.0 {
                space.estimate.examine(parts, part, before + ROW_AHEAD * rows)?;
                space.join(parts, Parts::one(part))?;
                if score(space, parts.with(part)) > SLIGHT / 4.0 {
                    space.join(Parts::one(part), parts)?;
                }
                let score = score(space, parts.with(part));
                best = if score < best.0 { (score, parts.with(part)) } else { best };
            }
        }
        if best.0 > CHEAP {
            for grown in space.intersect(parts)? {
                let score = score(space, grown);
                best = if score < best.0 { (score, grown) } else { best };
            }
        }
        context = space.topology.context(best.1);
        parts = best.1;
    }
    Ok(())
}
