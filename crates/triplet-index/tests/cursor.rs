//! Cursors agree with filtering and sorting a list of quads.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use triplet_dictionary::{DictionaryWriter, Id, Kind, key};
use triplet_files::{Folder, OsDisk, Scratch};
use triplet_index::*;

const TERMS: u64 = 600;
const PREDICATES: [Id; 4] = [Id(2), Id(127), Id(128), Id(TERMS)];
const GRAPHS: [Id; 3] = [Id::NONE, Id(2), Id(300)];

fn atom(rng: &mut Rng) -> Id {
    Id(if rng.bool() { rng.u64(1..4) } else { rng.u64(1..=TERMS) })
}

fn build(quads: &BTreeSet<[Id; 4]>, graphs: &[Id]) -> Snapshot {
    let root = tempfile::tempdir().unwrap();
    let folder = Folder::new(root.path(), Arc::new(OsDisk)).lock(Duration::ZERO).unwrap();
    let generation = folder.begin().unwrap();
    let scratch = Scratch::new(root.path(), 1 << 20);
    let mut dictionary = DictionaryWriter::new(&generation, &scratch).unwrap();
    for id in 1..=TERMS {
        let mut bytes = Vec::new();
        key::push_text(Kind::Iri, &format!("a:{id:03}"), &mut bytes);
        dictionary.push(&bytes).unwrap();
    }
    dictionary.finish().unwrap();
    let ordinal = |ids: &[Id], id| ids.binary_search(&id).unwrap() as u64;
    let buckets = Bucket::ALL.into_iter().filter(|&b| b != Bucket::Gpso || graphs.len() > 1);
    let runs = buckets.map(|bucket| {
        let rows = quads
            .iter()
            .map(|&[s, p, o, g]| [s.0, ordinal(&PREDICATES, p), o.0, ordinal(graphs, g)]);
        let rows: BTreeSet<_> = rows.map(|row| bucket.roles().map(|r| row[r as usize])).collect();
        let mut writer = BucketWriter::new(bucket, graphs.len() > 1, &scratch);
        rows.into_iter().for_each(|row| writer.push(row).unwrap());
        writer.finish(&generation).unwrap()
    });
    write_atom_index(&generation, &scratch, TERMS, &PREDICATES, graphs, runs.collect()).unwrap();
    Snapshot::open(&generation.files()).unwrap()
}

fn atom_for(role: Role, rng: &mut Rng) -> Id {
    match role {
        _ if rng.u8(..10) == 0 => Id(rng.u64(1..TERMS + 9)),
        Role::Predicate => PREDICATES[rng.usize(..4)],
        Role::Graph => GRAPHS[rng.usize(..3)],
        _ => atom(rng),
    }
}

fn random_scan(bucket: Bucket, rng: &mut Rng) -> Scan {
    let mut scan =
        Scan::new(bucket, Role::QUAD.map(|r| (rng.u8(..3) == 0).then(|| atom_for(r, rng))));
    if rng.bool() {
        scan.restrict(Role::QUAD[rng.usize(..4)], atom(rng)..Id(rng.u64(..TERMS + 9)));
    }
    match rng.u8(..8) {
        0 => scan.equal.push((Role::Subject, Role::QUAD[rng.usize(1..4)])),
        1 => scan.graphs = Some(GRAPHS[rng.usize(..2)..][..2].into()),
        _ => {}
    }
    scan.merge_graphs = bucket != Bucket::Gpso && rng.u8(..5) == 0;
    scan.output = if scan.merge_graphs { Role::TRIPLE.to_vec() } else { Role::QUAD.to_vec() };
    scan
}

fn expected(quads: &BTreeSet<[Id; 4]>, scan: &Scan) -> Vec<Vec<Id>> {
    let matches = |quad: &&[Id; 4]| {
        (0..4).all(|r| {
            scan.fixed[r].is_none_or(|id| id == quad[r]) && scan.ranges[r].contains(&quad[r])
        }) && scan.equal.iter().all(|&(a, b)| quad[a as usize] == quad[b as usize])
            && scan.graphs.as_ref().is_none_or(|graphs| graphs.contains(&quad[3]))
    };
    let mut rows: Vec<_> = quads.iter().filter(matches).collect();
    rows.sort_by_key(|quad| scan.bucket.roles().map(|role| quad[role as usize]));
    let mut rows: Vec<_> = rows.iter().map(|quad| quad[..scan.output.len()].to_vec()).collect();
    rows.dedup();
    rows
}

fn drain(cursor: &mut Cursor, width: usize, rng: &mut Rng) -> Vec<Vec<Id>> {
    let mut columns = vec![Vec::new(); width];
    let mut count = 0;
    while cursor.remaining() > 0 {
        count += cursor.read(rng.usize(1..400), &mut columns).unwrap();
    }
    (0..count).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
}

fn quad(graphs: &[Id], rng: &mut Rng) -> [Id; 4] {
    [atom(rng), PREDICATES[rng.usize(..4)], atom(rng), graphs[rng.usize(..graphs.len())]]
}

fn check(snapshot: &Snapshot, quads: &BTreeSet<[Id; 4]>, rounds: usize, rng: &mut Rng) {
    assert_eq!(snapshot.quads(), quads.len() as u64);
    for round in 0..rounds {
        let bucket = Bucket::ALL[round % (4 + usize::from(snapshot.has_named_graphs()))];
        let mut scan = random_scan(bucket, rng);
        let is_unstored = !snapshot.index().has(bucket);
        if is_unstored && scan.fixed[3] != Some(Id::NONE) {
            scan.restrict(Role::Graph, Id(1)..Id::MAX);
        }
        let mut cursor = snapshot.scan(scan.clone()).unwrap();
        for _ in 0..3 {
            let mut rows = expected(quads, &scan);
            assert!(!cursor.is_exact() || cursor.remaining() == rows.len() as u64, "{scan:?}");
            let has_graphs = snapshot.has_named_graphs() && !scan.merge_graphs;
            if let Some(role) = scan.key().filter(|&role| role != Role::Graph || has_graphs) {
                if rng.bool() {
                    let key = atom(rng);
                    cursor.seek(key).unwrap();
                    rows.retain(|row| row[role as usize] >= key);
                }
                if cursor.is_exact() {
                    let count = rng.usize(..=rows.len()) >> rng.u8(..8);
                    cursor.skip(count as u64);
                    rows.drain(..count);
                    for ahead in [0, 1, rng.usize(..=rows.len())] {
                        let key = rows.get(ahead).map(|row| row[role as usize]);
                        assert_eq!(cursor.key_ahead(ahead as u64).unwrap(), key, "{scan:?}");
                    }
                }
            }
            assert_eq!(drain(&mut cursor, scan.output.len(), rng), rows, "{scan:?}");
            let can_rebind = |role| !is_unstored || role != Role::Graph;
            let fixed = Role::QUAD.into_iter().filter(|&r| scan.fixed[r as usize].is_some());
            let atoms: Vec<_> =
                fixed.filter(|&r| can_rebind(r)).map(|role| (role, atom_for(role, rng))).collect();
            let atoms = &atoms[rng.usize(..=atoms.len())..];
            atoms.iter().for_each(|&(role, id)| scan.fixed[role as usize] = Some(id));
            cursor.rebind(atoms.iter().copied()).unwrap();
        }
    }
}

#[test]
fn scans_seeks_and_rebindings_agree_with_the_model() {
    let mut rng = Rng::with_seed(4);
    for (size, graphs) in [(0, &GRAPHS[..1]), (2000, &GRAPHS[..1]), (2000, &GRAPHS[..])] {
        let quads: BTreeSet<_> = (0..size).map(|_| quad(graphs, &mut rng)).collect();
        check(&build(&quads, graphs), &quads, 500, &mut rng);
    }
}

#[test]
fn so_they_do_after_changes_and_earlier_snapshots_stay_as_they_were() {
    let mut rng = Rng::with_seed(5);
    for (size, stored, changed) in [(0, 1, 3), (1500, 1, 1), (1500, 1, 3), (1500, 2, 3)] {
        let mut quads: BTreeSet<_> = (0..size).map(|_| quad(&GRAPHS[..stored], &mut rng)).collect();
        let mut snapshot = build(&quads, &GRAPHS[..stored]);
        let mut earlier = Vec::new();
        for changes in [1, 30, 300, 1500] {
            for _ in 0..changes {
                let mut quad = quad(&GRAPHS[..changed], &mut rng);
                if rng.u8(..5) == 0 {
                    let role = Role::QUAD[rng.usize(..3 + changed / 3)];
                    quad[role as usize] = Id(rng.u64(1..TERMS + 9));
                }
                match quads.range(quad..).next().copied().filter(|_| rng.bool()) {
                    Some(held) => assert!(snapshot.remove(held).unwrap() && quads.remove(&held)),
                    None => assert_eq!(snapshot.insert(quad).unwrap(), quads.insert(quad)),
                }
            }
            if rng.bool() {
                snapshot.settle();
            }
            check(&snapshot, &quads, 200, &mut rng);
            earlier.push((snapshot.clone(), quads.clone()));
        }
        earlier.iter().for_each(|(snapshot, quads)| check(snapshot, quads, 20, &mut rng));
    }
}

#[test]
fn a_small_graph_is_read_without_the_large_one() {
    let large = (1..=TERMS).map(|id| [Id(id), PREDICATES[0], Id(1), Id::NONE]);
    let quads = large.chain([[Id(9), PREDICATES[0], Id(1), GRAPHS[1]]]).collect();
    let scan = Scan::new(Bucket::Pso, [None, Some(PREDICATES[0]), None, Some(GRAPHS[1])]);
    let mut cursor = build(&quads, &GRAPHS).scan_narrowest(&scan).unwrap();
    assert_eq!((cursor.read(usize::MAX, &mut []).unwrap(), cursor.rows_read()), (1, 1));
}
