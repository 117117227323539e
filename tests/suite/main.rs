//! Tests of the library through its public API, with a module for each topic.

#![cfg(test)]

mod algebra;
mod answers;
mod basic_patterns;
mod choke_points;
mod cliffs;
mod durability;
mod exactness;
mod explain;
mod isomorphism;
mod large_queries;
mod library;
mod loading;
mod model;
mod operator_work;
mod options;
mod papers;
mod prepared;
mod regular_expressions;
mod result_formats;
mod rules;
mod service;
mod spilling;
mod stopping;
mod subqueries;
mod threads;
mod transactions;
mod updates;
mod values;
mod w3c_json_ld;
mod w3c_query;
mod w3c_syntax;
mod w3c_update;
mod warnings;
mod work;
