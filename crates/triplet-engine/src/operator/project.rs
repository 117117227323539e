//! Choosing and reordering columns.

use std::sync::Arc;

use triplet_dictionary::Id;
use triplet_planner::Var;

use crate::pipeline::Pipeline;

/// Gives a pipeline whose columns are `vars` the `wanted` ones, among which none repeats.
pub(crate) fn project(
    input: Pipeline,
    vars: impl Iterator<Item = Var>,
    wanted: impl Iterator<Item = Var>,
) -> Pipeline {
    let vars: Vec<Var> = vars.collect();
    let wanted: Vec<Var> = wanted.collect();
    if vars == wanted {
        return input;
    }
    let places: Arc<[_]> = wanted.iter().map(|var| vars.iter().position(|it| it == var)).collect();
    input.transform(move || {
        let places = Arc::clone(&places);
        let mut spare = Vec::new();
        move |batch| {
            std::mem::swap(&mut batch.columns, &mut spare);
            batch.columns.resize_with(places.len(), Vec::new);
            for (column, place) in batch.columns.iter_mut().zip(&*places) {
                column.clear();
                match *place {
                    Some(place) => std::mem::swap(column, &mut spare[place]),
                    None => column.resize(batch.len, Id::NONE),
                }
            }
            Ok(())
        }
    })
}
