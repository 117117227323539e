//! Does this XPath regular expression match? The syntax and meaning are those of XPath and XQuery
//! Functions and Operators 3.1, section 5.6. This crate knows nothing of RDF or of queries.
//!
//! A pattern is parsed into a tree, and becomes a finite automaton, which searches in linear time.
//! One that no automaton of a fair size can express is searched by backtracking. A search gives
//! the right answer or an [`Error`], and never takes a limit for a mismatch.

mod alphabet;
mod automaton;
mod backtrack;
mod classes;
mod error;
mod program;
mod regex;
mod replacement;
mod syntax;
mod tree;

pub use error::Error;
pub use regex::{Matches, Regex};
pub use replacement::Replacement;

/// Checks a pattern and its flags without compiling them.
pub fn check(pattern: &str, flags: &str) -> Result<(), Error> {
    syntax::parse(pattern, flags).map(drop)
}

/// Checks the arguments of `fn:replace` without compiling them.
pub fn check_replacement(pattern: &str, flags: &str, replacement: &str) -> Result<(), Error> {
    Replacement::parse(replacement, syntax::parse(pattern, flags)?.outline).map(drop)
}
