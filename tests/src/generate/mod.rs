//! Random data and queries, each a function of its seed.

mod basic;
mod expression;
mod literals;
mod pattern;
mod query;
mod regex;
mod shapes;
mod typed;
mod values;
mod vocabulary;

pub use basic::basic_query;
pub use query::any_query;
pub use shapes::shaped_query;
pub use values::value_query;
pub use vocabulary::Vocabulary;

fn pick<'a>(rng: &mut fastrand::Rng, items: &'a [impl AsRef<str>]) -> &'a str {
    items[rng.usize(..items.len())].as_ref()
}
