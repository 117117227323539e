//! What a `SERVICE` is expected to give.

use std::sync::Arc;

use super::{Column, Plan, Step};
use crate::service::Service;

/// Nothing is known of an endpoint's data, so these are guesses.
const ROWS_ALONE: f64 = 1000.0;
const COST_OF_ROW: f64 = 10_000.0;

impl Plan {
    pub(crate) fn service(self, service: &Arc<Service>) -> Self {
        let is_keyed = service.vars.iter().any(|it| self.place(it.var).is_some());
        let rows = if is_keyed { self.rows } else { self.rows * ROWS_ALONE };
        let mut plan = self.then(Step::Service(Arc::clone(service)));
        for (var, certain) in service.scope() {
            match plan.place(var) {
                Some(place) => plan.columns[place].certain |= certain,
                None => plan.columns.push(Column { var, certain, distinct: rows.max(1.0) }),
            }
        }
        plan.order.clear();
        plan.cost.stream += COST_OF_ROW * rows;
        plan.with_rows(rows)
    }
}
