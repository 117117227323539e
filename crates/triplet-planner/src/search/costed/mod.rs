//! Join orders and join methods chosen by their expected cost.

mod build;
pub(crate) mod exhaustive;
pub(crate) mod greedy;
mod intersect;
mod space;

pub(crate) use space::{Methods, Space};
