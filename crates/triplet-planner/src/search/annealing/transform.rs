//! The six transformations of section 3.3, with the probabilities of Figure 3(b).

use super::tree::Kind::{Gjoin, Njoin, Star};
use super::tree::{Join, Tree};
use crate::parts::Parts;

/// Every way to transform a join, each with the probability that it is applied once drawn. An
/// equivalence is used in both directions. Within a star group only the order may change.
pub(super) fn options(
    join: &Join,
    in_star: bool,
    is_star: impl Fn(Parts) -> bool,
) -> Vec<(f64, Tree)> {
    let kind = join.kind;
    let [left, right] = &join.sides;
    // Symmetry.
    let mut all = vec![(0.9, Tree::join(kind, right, left))];

    // Associativity.
    if let Some([a, b]) = left.sides(kind) {
        all.push((0.9, Tree::join(kind, a, &Tree::join(kind, b, right))));
    }
    if let Some([b, c]) = right.sides(kind) {
        all.push((0.9, Tree::join(kind, &Tree::join(kind, left, b), c)));
    }

    // Distributivity, from linear to bushy. It is sound because a basic graph pattern gives a set,
    // and a set joined with itself is itself.
    match (kind, left.sides(Njoin), right.sides(Njoin)) {
        (Njoin, Some([a, b]), _) => {
            let [first, second] = [a, b].map(|side| Tree::join(Njoin, side, right));
            all.push((0.9, Tree::join(Gjoin, &first, &second)));
        }
        (Gjoin, Some([a, c]), Some([b, same])) if c == same => {
            all.push((0.9, Tree::join(Njoin, &Tree::join(Njoin, a, b), c)));
        }
        _ => {}
    }

    // Grouping. The figure lists it with folding and unfolding, whose probabilities it takes.
    let is_nested = |side: &Tree| side.sides(Njoin).or(side.sides(Star)).is_some();
    match kind {
        Njoin if is_nested(left) && is_nested(right) => {
            all.push((0.7, Tree::join(Gjoin, left, right)));
        }
        Gjoin => all.push((0.3, Tree::join(Njoin, left, right))),
        _ => {}
    }

    // Folding into a star-shaped group, and unfolding one.
    let is_group = |side: &Tree| side.leaves() == 1 || side.sides(Star).is_some();
    let folds = || !left.parts().meets(&right.parts()) && is_star(left.parts() | right.parts());
    match kind {
        Njoin if is_group(left) && is_group(right) && folds() => {
            all.push((0.7, Tree::join(Star, left, right)));
        }
        Star if !in_star => all.push((0.3, Tree::join(Njoin, left, right))),
        _ => {}
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(tree: &Tree, in_star: bool) -> Vec<String> {
        let Tree::Join(join) = tree else { unreachable!() };
        let all = options(join, in_star, |parts| parts.len() == 2);
        all.iter().map(|(probability, tree)| format!("{probability} {tree}")).collect()
    }

    #[test]
    fn each_rule_gives_what_the_paper_writes() {
        let [a, b, c, d] = [0, 1, 2, 3].map(Tree::Pattern);
        let pair = Tree::join(Njoin, &a, &b);
        let star = Tree::join(Star, &a, &b);
        assert_eq!(of(&pair, false), ["0.9 P2 njoin P1", "0.7 {P1 P2}"]);
        assert_eq!(of(&star, false), ["0.9 {P2 P1}", "0.3 P1 njoin P2"]);
        assert_eq!(of(&star, true), ["0.9 {P2 P1}"]);
        let linear = [
            "0.9 P3 njoin (P1 njoin P2)",
            "0.9 P1 njoin (P2 njoin P3)",
            "0.9 (P1 njoin P3) gjoin (P2 njoin P3)",
        ];
        assert_eq!(of(&Tree::join(Njoin, &pair, &c), false), linear);
        let [ac, bc] = [&a, &b].map(|side| Tree::join(Njoin, side, &c));
        assert_eq!(of(&Tree::join(Gjoin, &ac, &bc), false)[1], "0.9 (P1 njoin P2) njoin P3");
        let grouped = of(&Tree::join(Njoin, &pair, &Tree::join(Njoin, &c, &d)), false);
        assert_eq!(grouped.last().unwrap(), "0.7 (P1 njoin P2) gjoin (P3 njoin P4)");
    }
}
