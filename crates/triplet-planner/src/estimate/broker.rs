//! Estimators by name, and ARQo's broker, which picks one when none is named.

use std::sync::Arc;

use super::Estimator;
use super::characteristic::CharacteristicSets;
use super::counting::Counting;
use super::pairs::PairSizes;
use super::probabilistic::{Probabilistic, Source, Variant};
use super::sampling::Sampling;
use crate::UnknownPlanner;
use crate::component::Component;

const NAMES: [&str; 9] = ["vc", "vcp", "gsh", "pf", "pfn", "pfj", "sampling", "cs", "pairs"];

/// The estimator that a name and its options stand for, as in `pfj,sample=10%`.
pub(crate) fn named(spec: &str) -> Result<Arc<dyn Estimator>, UnknownPlanner> {
    let (name, options) = spec.split_once(',').unwrap_or((spec, ""));
    let name = name.trim();
    let options = options.trim();
    let summarised = |variant| Ok(Arc::new(Probabilistic(variant, Source::parse(options)?)) as _);
    let estimator: Arc<dyn Estimator> = match name.to_ascii_lowercase().as_str() {
        "pf" => return summarised(Variant::Pf),
        "pfn" => return summarised(Variant::Pfn),
        "pfj" => return summarised(Variant::Pfj),
        "vc" => Arc::new(Counting::Vc),
        "vcp" => Arc::new(Counting::Vcp),
        "gsh" => Arc::new(Counting::Gsh),
        "sampling" => Arc::new(Sampling),
        "cs" => Arc::new(CharacteristicSets),
        "pairs" => Arc::new(PairSizes),
        _ => return Err(UnknownPlanner::new("estimator", name, &NAMES)),
    };
    if options.is_empty() {
        return Ok(estimator);
    }
    Err(UnknownPlanner::malformed(options, "only pf, pfn and pfj take options"))
}

/// Estimators, the best first. The last one serves if no other can.
pub(crate) struct Broker(Vec<Arc<dyn Estimator>>);

impl Broker {
    pub(crate) fn only(estimator: Arc<dyn Estimator>) -> Self {
        Self(vec![estimator])
    }

    /// For a search that ranks patterns and pairs of them.
    pub(crate) fn of_selectivities() -> Self {
        let best = Probabilistic(Variant::Pfj, Source::default());
        Self(vec![Arc::new(best), Arc::new(Counting::Gsh), Arc::new(Counting::Vcp)])
    }

    /// For a search that prices star groups.
    pub(crate) fn of_stars() -> Self {
        Self(vec![Arc::new(Sampling), Arc::new(PairSizes)])
    }

    pub(crate) fn pick(&self, component: &Component<'_>) -> &dyn Estimator {
        let able = self.0.iter().find(|estimator| estimator.serves(component));
        &**able.unwrap_or(&self.0[self.0.len() - 1])
    }
}
