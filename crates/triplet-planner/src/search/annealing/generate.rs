//! The random plans with which stages begin. None has a cross product.

use fastrand::Rng;

use super::price::Prices;
use super::tree::{Kind, Tree};
use crate::Result;
use crate::component::Component;
use crate::estimate::shaped;
use crate::parts::Parts;
use crate::topology::Topology;

/// A linear plan goes on with the best of so many random patterns.
const TRIED: usize = 3;

fn any(parts: Parts, rng: &mut Rng) -> Option<usize> {
    parts.iter().nth(rng.usize(..parts.len().max(1)))
}

/// A left-linear plan of njoins.
pub(super) fn linear(topology: &Topology, prices: &mut Prices<'_>, rng: &mut Rng) -> Result<Tree> {
    let mut tree = None;
    let mut parts = Parts::default();
    let mut open = topology.all;
    while let Some(mut next) = any(open, rng) {
        for rival in (1..TRIED).filter_map(|_| any(open, rng)) {
            if prices.rows(parts.with(rival))? < prices.rows(parts.with(next))? {
                next = rival;
            }
        }
        let pattern = Tree::Pattern(next);
        tree = Some(tree.map_or(pattern.clone(), |left| Tree::join(Kind::Njoin, &left, &pattern)));
        parts = parts.with(next);
        open = topology.context(parts);
    }
    Ok(tree.unwrap_or(Tree::Pattern(0)))
}

/// A bushy plan: star groups, joined in a random order. Two groups meet in a gjoin, and a single
/// pattern is looked up.
pub(super) fn bushy(component: &Component<'_>, topology: &Topology, rng: &mut Rng) -> Tree {
    let mut trees = stars(component, topology, rng);
    loop {
        let one = trees.swap_remove(rng.usize(..trees.len()));
        let context = topology.context(one.parts());
        rng.shuffle(&mut trees);
        let Some(place) = trees.iter().position(|it| it.parts().meets(&context)) else {
            return one;
        };
        trees[place] = match (&one, &trees[place]) {
            (left, right @ Tree::Pattern(_)) | (right @ Tree::Pattern(_), left) => {
                Tree::join(Kind::Njoin, left, right)
            }
            (left, right) => Tree::join(Kind::Gjoin, left, right),
        };
    }
}

/// The patterns as star groups and single ones. A group begins with its smallest pattern.
fn stars(component: &Component<'_>, topology: &Topology, rng: &mut Rng) -> Vec<Tree> {
    let mut centres = Vec::from_iter(&topology.junctions);
    let mut left = topology.all;
    rng.shuffle(&mut centres);
    let mut trees = Vec::new();
    for junction in centres {
        let offered = (junction.parts & left).iter().filter(|_| rng.u8(..4) > 0).collect();
        let star = shaped(component, junction, offered);
        if star.len() > 1 {
            let mut legs = Vec::from_iter(star.iter());
            legs.sort_by(|&a, &b| component.rows(a).total_cmp(&component.rows(b)));
            let legs = legs.into_iter().map(Tree::Pattern);
            trees.extend(legs.reduce(|left, right| Tree::join(Kind::Star, &left, &right)));
            left = left - star;
        }
    }
    trees.extend(left.iter().map(Tree::Pattern));
    trees
}
