//! The statistics of a loaded store, against counting by brute force.

mod store;

use std::collections::{BTreeSet, HashMap};

use store::{Store, input, options, random_document, rows};
use triplet_dictionary::Id;
use triplet_index::{Bucket, Role};
use triplet_statistics::{PredicateCounts, Statistics, Totals};

fn distinct(quads: &[[Id; 4]], role: Role) -> BTreeSet<Id> {
    quads.iter().map(|quad| quad[role as usize]).filter(|id| !id.is_none()).collect()
}

#[test]
fn counts_are_exact() {
    // The largest has objects that lead hundreds of rows, and more atoms than one thread takes.
    for (seed, lines, graphs) in [(1, 1, 0), (2, 60, 0), (3, 900, 3), (4, 16_000, 1)] {
        let mut store = Store::new();
        store
            .load(vec![input(random_document(seed, lines, graphs))], &options(1 << 20, 3))
            .unwrap();
        let snapshot = store.snapshot();
        let statistics = Statistics::open(&store.files(), snapshot.clone()).unwrap();
        let quads = rows(&snapshot, Bucket::Sop);
        let [subjects, predicates, objects, named_graphs] =
            Role::QUAD.map(|role| distinct(&quads, role).len() as u64);
        let terms = snapshot.dictionary().len();
        let totals = Totals {
            quads: quads.len() as u64,
            terms,
            subjects,
            predicates,
            objects,
            named_graphs,
        };
        assert_eq!(statistics.totals(), totals);
        assert_eq!(statistics.predicate(Id(terms + 1)).unwrap(), None);

        let with = |p: Id| (p, quads.iter().copied().filter(|quad| quad[1] == p).collect());
        let groups: Vec<(Id, Vec<_>)> =
            distinct(&quads, Role::Predicate).into_iter().map(with).collect();
        let mut sides = Vec::new();
        for (predicate, own) in &groups {
            let roles = [Role::Subject, Role::Object];
            let [subjects, objects] = roles.map(|role| distinct(own, role).len() as u64);
            let counts = PredicateCounts { triples: own.len() as u64, subjects, objects };
            assert_eq!(statistics.predicate(*predicate).unwrap(), Some(counts));
            for role in roles {
                let mut atoms = HashMap::<Id, u64>::new();
                own.iter().for_each(|quad| *atoms.entry(quad[role as usize]).or_default() += 1);
                sides.push(((*predicate, role), atoms));
            }
        }
        for (left, a) in &sides {
            for (right, b) in &sides {
                let size: u64 = a.iter().map(|(atom, n)| n * b.get(atom).unwrap_or(&0)).sum();
                assert_eq!(statistics.join_size(*left, *right).unwrap(), size as f64);
            }
        }

        let mut rng = fastrand::Rng::with_seed(seed);
        for shape in 0..240 {
            // Atoms of one quad, or of two, which often match nothing together.
            let picks = [(); 2].map(|()| quads[rng.usize(..quads.len())]);
            let atoms =
                [0, 1, 2].map(|at| (shape >> at & 1 == 1).then(|| picks[rng.usize(..2)][at]));
            let matches =
                |quad: &&[Id; 4]| (0..3).all(|at| atoms[at].is_none_or(|id| id == quad[at]));
            let size = quads.iter().filter(matches).count() as u64;
            assert_eq!(statistics.pattern_size(atoms).unwrap(), size, "{atoms:?}");
        }
    }
}

#[test]
fn many_predicates_take_bounded_room() {
    // All share a subject and an object, so every one of 2.5 billion pairs joins in every way.
    let text: String = (0..50_000).map(|n| format!("<a:hub> <a:p{n}> <a:hub> .\n")).collect();
    let mut store = Store::new();
    store.load(vec![input(text)], &options(16 << 20, 2)).unwrap();
    let files = store.files();
    let snapshot = store.snapshot();
    let bytes = files.entries().iter().find(|file| file.name == "statistics").unwrap().bytes;
    assert!(bytes < 1 << 20, "{bytes}");
    let statistics = Statistics::open(&files, snapshot.clone()).unwrap();
    assert_eq!(statistics.totals().predicates, 50_000);
    let [first, last] = [0, 49_999].map(|at| snapshot.index().predicates().id(at).unwrap());
    for other in [first, last] {
        assert_eq!(
            statistics.join_size((first, Role::Subject), (other, Role::Object)).unwrap(),
            1.0
        );
    }
}

#[test]
fn counts_follow_the_changes_since_the_load() {
    let mut store = Store::new();
    store.load(vec![input(random_document(3, 900, 0))], &options(1 << 20, 1)).unwrap();
    let mut snapshot = store.snapshot();
    let stored = Statistics::open(&store.files(), snapshot.clone()).unwrap();
    let before = rows(&snapshot, Bucket::Sop);
    let gone = before[0][1];
    let removed = before.iter().filter(|quad| quad[1] == gone);
    let removed = removed.filter(|&&quad| snapshot.remove(quad).unwrap()).count();
    let mut id = |name: String| snapshot.intern((&oxrdf::NamedNode::new_unchecked(name)).into());
    let new = id("new:p".into()).unwrap();
    let mut node = |kind, number: u32| id(format!("new:{kind}{number}")).unwrap();
    let added: Vec<_> =
        (0..600).map(|n| [node("s", n / 3), new, node("o", n % 10), Id::NONE]).collect();
    added.iter().for_each(|&quad| assert!(snapshot.insert(quad).unwrap()));

    let statistics = stored.of(snapshot);
    assert_eq!(statistics.totals().quads, (before.len() - removed + 600) as u64);
    assert_eq!(statistics.predicate(gone).unwrap(), None);
    let counts = PredicateCounts { triples: 600, subjects: 200, objects: 10 };
    assert_eq!(statistics.predicate(new).unwrap(), Some(counts));
    assert_eq!(statistics.pattern_size([None, Some(new), Some(added[0][2])]).unwrap(), 60);
    assert_eq!(statistics.join_size((new, Role::Subject), (new, Role::Subject)).unwrap(), 1800.0);
    assert_eq!(statistics.star_size(&[new, new]).unwrap().rows, 1800.0);
}
