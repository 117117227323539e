//! What a disk may hold after the power has failed.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::disk::Event;

/// What becomes of all that was not synced.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fate {
    Lost,
    /// As when only the process dies.
    Kept,
    /// Each change of a name is kept or lost. Each write is kept, lost, cut short or in part zeros.
    Random(u64),
}

/// Writes under `to` what `events` may have left under `from`.
pub(super) fn write_image(events: &[Event], fate: Fate, from: &Path, to: &Path) {
    let mut rng = Rng::with_seed(if let Fate::Random(seed) = fate { seed } else { 0 });
    let survives = |rng: &mut Rng| match fate {
        Fate::Random(_) => rng.bool(),
        _ => matches!(fate, Fate::Kept),
    };
    // Files by the event that created them, the file that each path meant, and the names that stay.
    let mut files = HashMap::<usize, Vec<u8>>::new();
    let mut meant = HashMap::<&Path, usize>::new();
    let mut names = BTreeMap::<&PathBuf, Option<usize>>::new();
    for (at, event) in events.iter().enumerate() {
        let mut later = events[at + 1..].iter();
        match event {
            Event::Write(path, ..) | Event::Truncate(path, _) => {
                let mut later =
                    later.take_while(|it| !matches!(it, Event::Create(it) if it == path));
                let is_synced = later.any(|it| matches!(it, Event::Sync(it) if it == path));
                if is_synced || survives(&mut rng) {
                    let may_tear = !is_synced && matches!(fate, Fate::Random(_));
                    change(
                        files.entry(meant[&**path]).or_default(),
                        event,
                        may_tear.then_some(&mut rng),
                    );
                }
            }
            Event::Create(path)
            | Event::CreateFolder(path)
            | Event::Rename(_, path)
            | Event::Remove(path) => {
                if matches!(event, Event::Create(_)) {
                    meant.insert(path, at);
                }
                let is_synced = later
                    .any(|it| matches!(it, Event::SyncFolder(it) if path.parent() == Some(it)));
                match event {
                    _ if !is_synced && !survives(&mut rng) => {}
                    Event::Create(_) => drop(names.insert(path, Some(at))),
                    Event::CreateFolder(_) => drop(names.insert(path, None)),
                    Event::Rename(old, _) => {
                        names.remove(old);
                        names.insert(path, Some(meant[&**old]));
                    }
                    // A folder may also be found with only some of its files removed.
                    _ if !is_synced && matches!(fate, Fate::Random(_)) && rng.bool() => {
                        names.retain(|name, _| name.parent() != Some(path) || rng.bool());
                    }
                    _ => names.retain(|name, _| !name.starts_with(path)),
                }
            }
            _ => {}
        }
    }
    for (name, file) in names {
        let path = to.join(name.strip_prefix(from).unwrap());
        match file {
            _ if !path.parent().unwrap().exists() => {}
            Some(file) => fs::write(path, files.get(&file).map_or(&[][..], |it| it)).unwrap(),
            None => fs::create_dir(path).unwrap(),
        }
    }
}

fn change(file: &mut Vec<u8>, event: &Event, tear: Option<&mut Rng>) {
    match event {
        Event::Write(_, offset, bytes) => {
            let (start, mut bytes) = (*offset as usize, bytes.clone());
            // The one write in place, of the log's header, lies within a sector.
            if let Some(rng) = tear.filter(|_| start > 0 || file.is_empty()) {
                let cut = rng.usize(..=bytes.len());
                match rng.u8(..4) {
                    0 => bytes.truncate(cut),
                    1 => bytes[cut..].fill(0),
                    2 => bytes[..cut].fill(0),
                    _ => {}
                }
            }
            file.resize(file.len().max(start + bytes.len()), 0);
            file[start..][..bytes.len()].copy_from_slice(&bytes);
        }
        Event::Truncate(_, length) => file.resize(*length as usize, 0),
        _ => {}
    }
}
