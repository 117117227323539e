//! Drops the columns that nothing above reads, so that they are never unpacked or copied.

use super::{Plan, Step};
use crate::Var;

impl Plan {
    /// Keeps at least the `wanted` columns.
    pub(crate) fn prune(&mut self, wanted: &[Var]) {
        let mut needed = wanted.to_vec();
        match &self.step {
            Step::Join(_) => needed.extend(self.inputs[0].shared(&self.inputs[1])),
            Step::Distinct => needed.extend(self.inputs[0].vars()),
            Step::Count => needed.clear(),
            Step::Scan(..) | Step::Table(..) | Step::Project | Step::Slice { .. } => {}
        }
        self.inputs.iter_mut().for_each(|input| input.prune(&needed));
        self.columns.retain(|column| wanted.contains(&column.var));
        self.trim_order();
    }
}
