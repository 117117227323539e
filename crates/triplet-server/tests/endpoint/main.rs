//! Tests of the server over loopback, with a module for each topic.

#![cfg(test)]

mod access;
mod client;
mod graph_store;
mod limits;
mod negotiation;
mod queries;
mod served;
mod updates;
mod w3c;
