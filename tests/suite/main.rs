//! Tests of the library through its public API, with a module for each topic.

#![cfg(test)]

mod algebra;
mod basic_patterns;
mod explain;
mod isomorphism;
mod library;
mod options;
mod papers;
mod rules;
mod w3c_query;
mod work;
