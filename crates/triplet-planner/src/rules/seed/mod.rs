//! The paper's seed rules.

mod by_position;
mod rarest_atom;

use std::sync::Arc;

use super::SeedRule;

pub(super) fn all() -> Vec<Arc<dyn SeedRule>> {
    vec![Arc::new(by_position::ByPosition), Arc::new(rarest_atom::RarestAtom)]
}
