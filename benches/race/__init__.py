"""Races triplet against the peers that are installed. docs/performance.md describes it."""
