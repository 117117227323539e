//! Bushy plans in outline, as the star groups paper writes them.

use std::fmt;
use std::rc::Rc;

use crate::parts::Parts;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The right side is looked up for each row of the left.
    Njoin,
    /// An njoin that is folded into a star-shaped group, which stays together until unfolded.
    Star,
    /// The two sides are evaluated on their own, and matched.
    Gjoin,
}

/// A transformed tree shares all that did not change with the one it came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Tree {
    Pattern(usize),
    Join(Rc<Join>),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Join {
    pub(super) kind: Kind,
    pub(super) sides: [Tree; 2],
    /// Distributivity repeats patterns, so this may exceed the number of `parts`.
    leaves: usize,
    parts: Parts,
}

impl Tree {
    pub(super) fn join(kind: Kind, left: &Self, right: &Self) -> Self {
        let leaves = left.leaves() + right.leaves();
        let parts = left.parts() | right.parts();
        Self::Join(Rc::new(Join { kind, sides: [left.clone(), right.clone()], leaves, parts }))
    }

    pub(super) fn leaves(&self) -> usize {
        if let Self::Join(join) = self { join.leaves } else { 1 }
    }

    pub(super) fn parts(&self) -> Parts {
        match self {
            &Self::Pattern(part) => Parts::one(part),
            Self::Join(join) => join.parts,
        }
    }

    /// Its two sides, if it is a join of this kind.
    pub(super) fn sides(&self, kind: Kind) -> Option<&[Self; 2]> {
        match self {
            Self::Join(join) if join.kind == kind => Some(&join.sides),
            _ => None,
        }
    }

    /// This tree with the join at `place`, from left to right, replaced by what `change` makes of
    /// it. `change` is told whether that join is within a star group.
    pub(super) fn edit(
        &self,
        place: usize,
        in_star: bool,
        change: impl FnOnce(&Join, bool) -> Option<Self>,
    ) -> Option<Self> {
        let Self::Join(join) = self else { return None };
        let [left, right] = &join.sides;
        let below = in_star || join.kind == Kind::Star;
        crate::deeper(|| match place.checked_sub(left.leaves() - 1) {
            None => Some(Self::join(join.kind, &left.edit(place, below, change)?, right)),
            Some(0) => change(join, in_star),
            Some(past) => Some(Self::join(join.kind, left, &right.edit(past - 1, below, change)?)),
        })
    }
}

/// As in `({P1 P2} njoin P3) gjoin {P4 P5}`, where braces hold a star group.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let join = match self {
            Self::Pattern(part) => return write!(f, "P{}", part + 1),
            Self::Join(join) => join,
        };
        let [left, right] = join.sides.each_ref().map(|side| {
            let text = crate::deeper(|| side.to_string());
            match side {
                _ if join.kind == Kind::Star => text.replace(['{', '}'], ""),
                Self::Join(inner) if inner.kind != Kind::Star => format!("({text})"),
                _ => text,
            }
        });
        match join.kind {
            Kind::Njoin => write!(f, "{left} njoin {right}"),
            Kind::Star => write!(f, "{{{left} {right}}}"),
            Kind::Gjoin => write!(f, "{left} gjoin {right}"),
        }
    }
}
