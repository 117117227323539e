//! The rewrites that a plan can do without, by name, so that each can be shown and tested.

use std::ops::BitOr;

macro_rules! rewrites {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Rewrite { $($variant,)* }

        /// The names of the rewrites that can be switched.
        pub const REWRITES: &[&str] = &[$($name,)*];
    };
}

rewrites! {
    FoldConstants "fold-constants",
    ExistsToJoin "exists-to-join",
    PullUp "pull-up",
    PushDownFilter "push-down-filter",
    InlineBinds "inline-binds",
    OptionalToAntiJoin "optional-to-anti-join",
    LiftProduct "lift-product",
    SimplifyByKinds "simplify-by-kinds",
    JoinOnEquality "join-on-equality",
    PushDownRanges "push-down-ranges",
    DropUnneeded "drop-unneeded",
    StoredCounts "stored-counts",
    DropDistinct "drop-distinct",
    ExpressionJoin "expression-join",
    SplitDisjunction "split-disjunction",
    ConditionToKey "condition-to-key",
    BandJoin "band-join",
    KeepExtremes "keep-extremes",
    EagerAggregation "eager-aggregation",
    SplitAggregates "split-aggregates",
    GroupJoin "group-join",
    CountScan "count-scan",
    MultiwayJoin "multiway-join",
    TopKFirst "top-k-first",
    SemiJoin "semi-join",
    SharedWalk "shared-walk",
    CondensePath "condense-path",
}

/// A set of rewrites.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Rewrites(u32);

impl Rewrites {
    pub(crate) fn add(&mut self, rewrite: Rewrite) {
        self.0 |= 1 << rewrite as u32;
    }

    pub(crate) fn has(self, rewrite: Rewrite) -> bool {
        self.0 >> rewrite as u32 & 1 == 1
    }

    pub(crate) fn names(self) -> Vec<&'static str> {
        let is_in = |&(place, _): &(usize, _)| self.0 >> place & 1 == 1;
        REWRITES.iter().copied().enumerate().filter(is_in).map(|(_, name)| name).collect()
    }
}

impl BitOr for Rewrites {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Which rewrites are never made, and which wherever they are sound. By default each is made where
/// it is expected to pay.
#[derive(Debug, Clone, Copy, Default)]
pub struct Switches {
    off: Rewrites,
    forced: Rewrites,
}

impl Switches {
    /// Forces one of the [`REWRITES`] on or off.
    pub fn set(&mut self, name: &str, is_on: bool) {
        let Some(place) = REWRITES.iter().position(|it| *it == name) else { return };
        self.off.0 = self.off.0 & !(1 << place) | u32::from(!is_on) << place;
        self.forced.0 = self.forced.0 & !(1 << place) | u32::from(is_on) << place;
    }

    /// Without those that take the place of a search's order of joins, unless they are forced.
    pub(crate) fn keeping_join_orders(mut self) -> Self {
        use Rewrite::{
            EagerAggregation, GroupJoin, MultiwayJoin, SemiJoin, SplitAggregates, TopKFirst,
        };
        for rewrite in
            [EagerAggregation, GroupJoin, MultiwayJoin, SemiJoin, SplitAggregates, TopKFirst]
        {
            self.off.add(rewrite);
        }
        self
    }

    pub(crate) fn allows(self, rewrite: Rewrite) -> bool {
        !self.off.has(rewrite)
    }

    pub(crate) fn forces(self, rewrite: Rewrite) -> bool {
        self.forced.has(rewrite)
    }

    /// Whether a sound rewrite is made, given whether it `pays`.
    pub(crate) fn choose(self, rewrite: Rewrite, pays: bool) -> bool {
        self.forces(rewrite) || pays && self.allows(rewrite)
    }
}
