//! The operators, one to a file. Each takes the pipelines of its inputs and gives its own: the
//! same with one more stage, or a new source if it must see all its input first.

pub(crate) mod count_scan;
pub(crate) mod extend;
pub(crate) mod filter;
pub(crate) mod hash_aggregate;
pub(crate) mod hash_distinct;
pub(crate) mod instrument;
pub(crate) mod join;
pub(crate) mod materialize;
pub(crate) mod multiway;
pub(crate) mod order_class;
pub(crate) mod ordered_prefix;
pub(crate) mod project;
pub(crate) mod scan;
pub(crate) mod service;
pub(crate) mod slice;
pub(crate) mod sort_aggregate;
pub(crate) mod sorted_aggregate;
pub(crate) mod sorted_distinct;
pub(crate) mod trial;
pub(crate) mod unfold;
pub(crate) mod union;
pub(crate) mod value_keys;
pub(crate) mod values;
