//! The multiway join: Generic Join over a trie of each input. For each value of the variables so far,
//! the next one takes the values that all the inputs which have it allow.

mod intersect;
mod search;
mod trie;

use std::sync::Arc;

use triplet_planner::{Plan, Var};

use self::search::Search;
use self::trie::Level;
pub(crate) use self::trie::Trie;
use crate::context::Context;
use crate::pipeline::Pipeline;

/// One level of one input's trie.
#[derive(Clone, Copy)]
struct Leg {
    input: usize,
    level: usize,
    /// Whether the search needs to know where in the level a value is.
    is_followed: bool,
}

/// Where a column of the result comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// The variable at this depth.
    Bound(usize),
    /// An input, and a column of it that no other has.
    Own(usize, usize),
}

struct Multiway {
    tries: Vec<Arc<Trie>>,
    /// For each variable, the levels that have it and follow another, in the order in which those
    /// others are bound.
    lists: Vec<Vec<Leg>>,
    /// For each variable, the tries that start with it.
    roots: Vec<Vec<Leg>>,
    /// The inputs that may have several rows for all the variables, or that give a column.
    tails: Vec<usize>,
    output: Vec<Origin>,
    context: Arc<Context>,
}

impl Multiway {
    /// The levels that give a variable its values. One that follows no other takes those of a trie
    /// that it leads.
    #[inline]
    fn searched(&self, depth: usize) -> &[Leg] {
        if self.lists[depth].is_empty() { &self.roots[depth][..1] } else { &self.lists[depth] }
    }

    #[inline]
    fn first_level(&self, depth: usize) -> &Level {
        let leg = self.searched(depth)[0];
        &self.tries[leg.input].levels[leg.level]
    }
}

/// The places in `input` of those of the variables in `order` that it has.
pub(crate) fn levels(input: &Plan, order: &[Var]) -> Vec<usize> {
    order.iter().filter_map(|&var| input.place(var)).collect()
}

/// The join of the `tries`, one for each input of `plan`.
pub(crate) fn multiway_join(
    plan: &Plan,
    order: &[Var],
    tries: Vec<Arc<Trie>>,
    context: &Arc<Context>,
) -> Pipeline {
    let origin = |var| {
        let own = |(input, it): (usize, &Plan)| Some(Origin::Own(input, it.place(var)?));
        let bound = order.iter().position(|&it| it == var).map(Origin::Bound);
        bound.or_else(|| plan.inputs.iter().enumerate().find_map(own))
    };
    let output = Vec::from_iter(plan.vars().filter_map(origin));
    let tails = Vec::from_iter((0..tries.len()).filter(|&input| {
        tries[input].has_repeats()
            || output.iter().any(|it| matches!(*it, Origin::Own(owner, _) if owner == input))
    }));
    let mut legs = vec![Vec::new(); order.len()];
    for (input, it) in plan.inputs.iter().enumerate() {
        let depths = Vec::from_iter((0..order.len()).filter(|&at| it.place(order[at]).is_some()));
        for (level, &depth) in depths.iter().enumerate() {
            let is_followed = level + 1 < depths.len() || tails.contains(&input);
            let above = level.checked_sub(1).map(|level| depths[level]);
            legs[depth].push((above, Leg { input, level, is_followed }));
        }
    }
    legs.iter_mut()
        .for_each(|legs| legs.sort_by_key(|&(above, leg)| (above, tries[leg.input].roots())));
    let those = |is_root: bool| {
        let of = |legs: &Vec<(Option<usize>, Leg)>| {
            legs.iter().filter(|it| it.0.is_none() == is_root).map(|it| it.1).collect()
        };
        legs.iter().map(of).collect::<Vec<Vec<Leg>>>()
    };
    let roots = those(true);
    let len = roots.first().and_then(|it| it.first()).map_or(0, |leg| tries[leg.input].roots());
    let join = Arc::new(Multiway {
        lists: those(false),
        roots,
        tries,
        tails,
        output,
        context: Arc::clone(context),
    });
    Pipeline::of_rows(len as u64, context, move || Ok(Box::new(Search::new(&join))))
}
