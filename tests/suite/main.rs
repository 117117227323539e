//! Tests of the library through its public API, with a module for each topic.

#![cfg(test)]

mod basic_patterns;
mod explain;
mod isomorphism;
mod library;
mod rules;
mod work;
