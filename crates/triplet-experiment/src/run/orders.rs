//! The plan space: the left-deep join orders of a basic graph pattern.

use std::iter::repeat_with;

use fastrand::Rng;
use itertools::Itertools;
use triplet::Planner;

/// Every order of so many patterns or, if there are more than `most`, a uniform sample.
pub(super) fn orders(patterns: usize, most: usize, seed: u64) -> triplet::Result<Vec<Planner>> {
    let all = (1..=patterns).try_fold(1_usize, usize::checked_mul);
    let orders: Vec<Vec<usize>> = if all.is_some_and(|all| all <= most) {
        (1..=patterns).permutations(patterns).collect()
    } else {
        let (mut rng, mut order) = (Rng::with_seed(seed), Vec::from_iter(1..=patterns));
        let shuffled = repeat_with(|| {
            rng.shuffle(&mut order);
            order.clone()
        });
        shuffled.unique().take(most).collect()
    };
    orders.iter().map(|order| Ok(format!("order:{}", order.iter().join(",")).parse()?)).collect()
}
