//! Tests of the server over loopback, with a module for each topic.

#![cfg(test)]

mod access;
mod client;
mod dialects;
mod graph_store;
mod limits;
mod mock;
mod negotiation;
mod queries;
mod remote;
mod served;
mod updates;
mod w3c;
