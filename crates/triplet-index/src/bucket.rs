//! The roles of an atom in a quad, and the sort orders of the buckets.

use std::fmt;

/// A position in a quad. As a number, it indexes arrays in subject, predicate, object, graph order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// The subject.
    Subject,
    /// The predicate.
    Predicate,
    /// The object.
    Object,
    /// The graph name.
    Graph,
}

impl Role {
    /// The roles of a triple.
    pub const TRIPLE: [Self; 3] = [Self::Subject, Self::Predicate, Self::Object];
    /// The roles of a quad.
    pub const QUAD: [Self; 4] = [Self::Subject, Self::Predicate, Self::Object, Self::Graph];

    /// Its initial, in lower case.
    pub fn letter(self) -> char {
        ['s', 'p', 'o', 'g'][self as usize]
    }
}

/// A sort order of the quads, and the file that holds them so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bucket {
    /// By subject, object, predicate.
    Sop,
    /// By predicate, subject, object.
    Pso,
    /// By object, subject, predicate.
    Osp,
    /// By predicate, object, subject. A store need not have it.
    Pos,
    /// By graph, predicate, subject, object. Only a store with named graphs has it.
    Gpso,
}

impl Bucket {
    /// Every order, as the atom index lists those that a store has.
    pub const ALL: [Self; 5] = [Self::Sop, Self::Pso, Self::Osp, Self::Pos, Self::Gpso];

    /// The bucket through which the TripleT index reaches an atom in `role`.
    pub fn led_by(role: Role) -> Self {
        [Self::Sop, Self::Pso, Self::Osp, Self::Gpso][role as usize]
    }

    /// The roles, most significant first.
    #[inline]
    pub fn roles(self) -> [Role; 4] {
        use Role::{Graph as G, Object as O, Predicate as P, Subject as S};
        [[S, O, P, G], [P, S, O, G], [O, S, P, G], [P, O, S, G], [G, P, S, O]][self as usize]
    }

    /// Where `role` stands in [`roles`](Self::roles).
    #[inline]
    pub fn position(self, role: Role) -> usize {
        self.roles().iter().take_while(|&&other| other != role).count()
    }

    /// A quad in the order of [`roles`](Self::roles).
    #[inline]
    pub(crate) fn arrange<T: Copy>(self, quad: [T; 4]) -> [T; 4] {
        self.roles().map(|role| quad[role as usize])
    }

    pub(crate) fn file_name(self) -> &'static str {
        ["sop", "pso", "osp", "pos", "gpso"][self as usize]
    }
}

impl fmt::Display for Bucket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file_name().to_uppercase())
    }
}
