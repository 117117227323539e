//! Crashes, full disks, damage, and many processes.

mod crashes;
mod damage;
mod disk;
mod frozen;
mod image;
mod processes;
mod sharing;
mod stale;

use std::collections::BTreeSet;

use triplet::Store;

/// A store's quads and the names of its graphs, as text.
type State = BTreeSet<String>;

fn state(store: &Store) -> triplet::Result<State> {
    let snapshot = store.snapshot()?;
    let quads = snapshot.quads_for_pattern(None, None, None, None)?.map(|it| Ok(it?.to_string()));
    quads.chain(snapshot.named_graphs()?.iter().map(|it| Ok(it.to_string()))).collect()
}
