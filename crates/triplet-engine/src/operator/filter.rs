//! `FILTER`.

use crate::expression::Evaluator;
use crate::pipeline::Pipeline;

pub(crate) fn filter(input: Pipeline, condition: Evaluator) -> Pipeline {
    input.transform(move || {
        let mut condition = condition.clone();
        let mut kept = Vec::new();
        move |batch| condition.select(batch, &mut kept).map(|()| batch.keep(&kept))
    })
}
