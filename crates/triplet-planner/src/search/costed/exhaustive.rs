//! Dynamic programming over the connected sets of parts, from small to large. It finds bushy plans,
//! and keeps a dearer plan for a set if its order can be of use.

use hashbrown::HashSet;

use super::space::{Choice, Space};
use crate::Result;
use crate::parts::Parts;

/// The best plan, or `None` if finding it takes more than `steps`. Sets that cannot be joined for
/// less than the `known` plan are passed over.
pub(crate) fn search(space: &mut Space<'_>, known: Choice, steps: usize) -> Result<Option<Choice>> {
    let count = space.component.len();
    let topology = space.topology;
    if steps < 2 * count * count {
        return Ok(None);
    }
    space.bound = space.score(known);
    let last = space.steps + steps;
    let mut looked = 0;
    // By size: each set that has a plan, with its neighbours.
    let mut levels = vec![Vec::new(); count + 1];
    let mut seen = HashSet::new();
    let mut found: Vec<Parts> =
        (0..count).map(Parts::one).chain(space.intersect(Parts::default())?).collect();
    for size in 1..=count {
        for small in 1..size {
            for &(left, context) in &levels[small] {
                for &(right, _) in &levels[size - small] {
                    if Parts::meets(&context, &right) && !Parts::meets(&left, &right) {
                        space.join(left, right)?;
                        found.push(left | right);
                    }
                }
                looked += levels[size - small].len();
                if space.steps + looked / 32 > last {
                    return Ok(None);
                }
            }
        }
        for parts in found.drain(..).filter(|&parts| seen.insert(parts)) {
            levels[parts.len()].push((parts, topology.context(parts)));
        }
        levels[size].retain(|&(parts, _)| {
            space.choices(parts).first().is_some_and(|&it| space.score(it) <= space.bound)
        });
        for &(parts, _) in &levels[size] {
            found.extend(space.intersect(parts)?);
        }
    }
    Ok(space.choices(topology.all).first().copied())
}
