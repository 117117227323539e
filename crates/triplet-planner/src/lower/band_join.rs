//! The band join (DeWitt, Naughton and Schneider, VLDB 1991), for inequalities: the right rows of each
//! key are sorted by what is compared, and a left row searches them for its bounds.
//!
//! The condition has the last word, unless the bands say all of it and their keys round nothing.

use super::Lowering;
use super::theta_join::filtered;
use crate::clause::JoinKind;
use crate::comparison::Sides;
use crate::expression::Expr;
use crate::logical::Node;
use crate::physical::{Join, Method};
use crate::search::Requirement;
use crate::{Plan, Result};

impl Lowering<'_> {
    /// The inner join of two halves under a filter, with whichever it is cheaper to sort on the right.
    pub(super) fn band_join(
        &mut self,
        [left, right]: [Node; 2],
        mut conditions: Vec<Expr>,
    ) -> Result<Option<Plan>> {
        let sides = Sides([left.scope(), right.scope()]);
        let left = filtered(left, 0, &sides, &mut conditions);
        let right = filtered(right, 1, &sides, &mut conditions);
        let [left, right] = [left, right].map(|half| self.lower(&half, Requirement::default()));
        let [left, right] = [left?, right?];
        let ways = [[left.clone(), right.clone()], [right, left]].into_iter();
        let plans =
            ways.filter_map(|[left, right]| left.banded(right, JoinKind::Inner, &conditions));
        Ok(plans.min_by(|a, b| a.cost.total().total_cmp(&b.cost.total())))
    }
}

impl Plan {
    /// The band join with `right`, if the conditions have a band.
    pub(super) fn banded(self, right: Self, kind: JoinKind, conditions: &[Expr]) -> Option<Self> {
        let sides = Sides([self.scope(), right.scope()]);
        let bands = sides.bands(conditions);
        let bands_suffice = conditions.iter().all(|it| sides.are_ordered_by(it));
        let mut keys = self.shared(&right);
        keys.retain(|&var| self.binds(var) && right.binds(var));
        let condition = Expr::all(conditions.to_vec());
        let join = Join { kind, method: Method::Hash, keys, condition, bands, bands_suffice };
        (!join.bands.is_empty()).then(|| self.join_by(right, join))
    }
}
