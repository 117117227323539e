//! Dynamic programming over the connected sets of parts, from small to large. It finds bushy plans,
//! and keeps a dearer plan for a set if its order can be of use.

use hashbrown::HashSet;

use super::space::{Choice, Space};
use crate::Result;
use crate::parts::Parts;

/// The best plan, or `None` if finding it takes more than `steps`. Sets that cannot be joined for
/// less than the `known` plan are passed over.
pub(crate) fn search(space: &mut Space<'_>, known: Choice, steps: usize) -> Result<Option<Choice>> {
    let (count, topology) = (space.group.len(), space.topology);
    if steps < 2 * count * count {
        return Ok(None);
    }
    space.bound = space.score(known);
    let (last, mut looked) = (space.steps + steps, 0);
    // By size: each set that has a plan, with its neighbours.
    let mut levels = vec![
        Vec::new(),
        (0..count).map(|part| (Parts::one(part), topology.neighbours[part])).collect(),
    ];
    for size in 2..=count {
        let (mut level, mut seen) = (Vec::new(), HashSet::new());
        for small in 1..size {
            for &(left, around) in &levels[small] {
                for &(right, beyond) in &levels[size - small] {
                    if around.meets(&right) && !left.meets(&right) {
                        space.join(left, right)?;
                        let both = left | right;
                        level.extend(seen.insert(both).then(|| (both, (around | beyond) - both)));
                    }
                }
                looked += levels[size - small].len();
                if space.steps + looked / 32 > last {
                    return Ok(None);
                }
            }
        }
        level.retain(|&(parts, _)| {
            space.choices(parts).first().is_some_and(|&it| space.score(it) <= space.bound)
        });
        levels.push(level);
    }
    Ok(space.choices(topology.all).first().copied())
}
