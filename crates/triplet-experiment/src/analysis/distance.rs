//! A planner's normalised distance from the best join order, after Stocker et al.

use crate::results::{Case, Trial};

fn execution_ms(trial: &Trial) -> f64 {
    trial.median(|run| run.execution_ms).unwrap_or(f64::INFINITY)
}

impl Case {
    /// The share of the orders that ran faster than the planner's plan, if any were run.
    pub(crate) fn distance(&self, planner: usize) -> Option<f64> {
        let trial = &self.trials[planner];
        // A plan that is one of the orders takes that one's place, so noise cannot beat it with itself.
        let same = self.orders.iter().find(|order| order.plan_hash == trial.plan_hash);
        let time = execution_ms(same.unwrap_or(trial));
        let faster = self.orders.iter().filter(|order| execution_ms(order) < time).count() as f64;
        let all = self.orders.len() as f64;
        // One that did not finish is somewhere among the orders that did not.
        let place = if time.is_finite() { faster } else { (faster + all) / 2.0 };
        (all > 0.0).then(|| place / all)
    }
}
