//! Random writes, loads, compactions, reopenings and queries, against a set in memory.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use triplet::model::{GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use triplet::{Snapshot, Store, Transaction};
use triplet_tests::differential::seeds;
use triplet_tests::stores::add;

#[derive(Clone, Default)]
struct Model {
    quads: HashSet<Quad>,
    graphs: HashSet<NamedOrBlankNode>,
}

impl Model {
    fn insert(&mut self, quad: Quad) -> bool {
        if let GraphName::NamedNode(name) = &quad.graph_name {
            self.graphs.insert(name.clone().into());
        }
        self.quads.insert(quad)
    }

    fn clear(&mut self, graph: &GraphName) -> u64 {
        self.quads.extract_if(|quad| quad.graph_name == *graph).count() as u64
    }
}

fn iri(kind: &str, count: u8, rng: &mut Rng) -> NamedNode {
    NamedNode::new_unchecked(format!("{kind}:{}", rng.u8(..count)))
}

fn graph(rng: &mut Rng) -> GraphName {
    if rng.u8(..3) > 0 { GraphName::DefaultGraph } else { iri("n", 4, rng).into() }
}

fn quad(rng: &mut Rng) -> Quad {
    let object: Term = match rng.u8(..3) {
        0 => iri("n", 40, rng).into(),
        1 => Literal::from(rng.i64(-50..50)).into(),
        _ => Literal::from(rng.u8(..50).to_string()).into(),
    };
    Quad::new(iri("n", 20, rng), iri("p", 6, rng), object, graph(rng))
}

fn write(transaction: &mut Transaction, model: &mut Model, rng: &mut Rng) {
    match rng.u8(..60) {
        0 => {
            let name = iri("n", 6, rng);
            assert_eq!(transaction.create_graph(&name).unwrap(), model.graphs.insert(name.into()));
        }
        1 => {
            let graph = graph(rng);
            assert_eq!(transaction.clear_graph(&graph).unwrap(), model.clear(&graph));
        }
        2 => {
            let name = iri("n", 6, rng);
            model.clear(&name.clone().into());
            assert_eq!(transaction.drop_graph(&name).unwrap(), model.graphs.remove(&name.into()));
        }
        3..20 => {
            let mut held: Vec<_> = model.quads.iter().cloned().chain([quad(rng)]).collect();
            held.sort_by_cached_key(Quad::to_string);
            let quad = &held[rng.usize(..held.len())];
            assert_eq!(transaction.contains(quad).unwrap(), model.quads.contains(quad));
            assert_eq!(transaction.remove(quad).unwrap(), model.quads.remove(quad));
        }
        _ => {
            let quad = quad(rng);
            assert_eq!(transaction.insert(&quad).unwrap(), model.insert(quad));
        }
    }
}

fn check(snapshot: &Snapshot, model: &Model, rng: &mut Rng) {
    assert_eq!(snapshot.len(), model.quads.len() as u64);
    assert_eq!(HashSet::from_iter(snapshot.named_graphs().unwrap()), model.graphs);
    let like = quad(rng);
    for fixed in [0, rng.u8(1..16), 1 << rng.u8(..4)] {
        let has = |role: u8| fixed >> role & 1 == 1;
        let found = snapshot.quads_for_pattern(
            has(0).then(|| like.subject.as_ref()),
            has(1).then(|| like.predicate.as_ref()),
            has(2).then(|| like.object.as_ref()),
            has(3).then(|| like.graph_name.as_ref()),
        );
        let found: Vec<_> = found.unwrap().map(Result::unwrap).collect();
        let matches = |it: &&Quad| {
            (!has(0) || it.subject == like.subject)
                && (!has(1) || it.predicate == like.predicate)
                && (!has(2) || it.object == like.object)
                && (!has(3) || it.graph_name == like.graph_name)
        };
        let expected: HashSet<_> = model.quads.iter().filter(matches).collect();
        assert_eq!((found.len(), HashSet::from_iter(&found)), (expected.len(), expected));
    }

    let (least, limit) = (rng.i64(-60..60), rng.usize(1..12));
    let sparql =
        format!("SELECT ?o {{ ?s ?p ?o FILTER(?o >= {least}) }} ORDER BY ?o LIMIT {limit}");
    let number = |term: &Term| match term {
        Term::Literal(it) if it.datatype().as_str().ends_with("integer") => it.value().parse().ok(),
        _ => None,
    };
    let solutions = snapshot.query(&sparql).unwrap().into_solutions().unwrap();
    let found: Vec<i64> = solutions.map(|row| number(&row.unwrap()["o"]).unwrap()).collect();
    let in_default = model.quads.iter().filter(|quad| quad.graph_name.is_default_graph());
    let mut expected: Vec<i64> = in_default.filter_map(|quad| number(&quad.object)).collect();
    expected.retain(|&value| value >= least);
    expected.sort();
    expected.truncate(limit);
    assert_eq!(found, expected, "{sparql}");

    let objects: HashSet<_> = model.quads.iter().map(|quad| &quad.object).collect();
    assert_eq!(snapshot.statistics().unwrap().objects, objects.len() as u64);
}

fn terms(model: &Model) -> u64 {
    let of = |it: &Quad| [it.subject.to_string(), it.predicate.to_string(), it.object.to_string()];
    let names = model.graphs.iter().map(ToString::to_string);
    model.quads.iter().flat_map(of).chain(names).collect::<BTreeSet<_>>().len() as u64
}

#[test]
fn a_store_holds_what_a_set_does() {
    for seed in seeds(6) {
        println!("seed {seed}");
        let (mut rng, folder) = (Rng::with_seed(seed), tempfile::tempdir().unwrap());
        // Two handles know of each other only through the files, as two processes do.
        let mut stores = [(); 2].map(|()| Store::open(folder.path()).unwrap());
        let (mut model, mut kept) = (Model::default(), Vec::new());
        for _ in 0..80 {
            let store = &mut stores[rng.usize(..2)];
            match rng.u8(..16) {
                0 => *store = Store::open_existing(folder.path()).unwrap(),
                1 => {
                    store.compact().unwrap();
                    let counts = store.snapshot().unwrap().statistics().unwrap();
                    assert_eq!(counts.terms, terms(&model));
                }
                2 => {
                    let quads: Vec<_> = (0..rng.u8(..40)).map(|_| quad(&mut rng)).collect();
                    add(store, &quads);
                    quads.into_iter().for_each(|quad| _ = model.insert(quad));
                }
                3 => kept.push((store.snapshot().unwrap(), model.clone())),
                step => {
                    let (mut transaction, mut changed) =
                        (store.transaction().unwrap(), model.clone());
                    for _ in 0..rng.u8(..20) {
                        write(&mut transaction, &mut changed, &mut rng);
                        if rng.u8(..20) == 0 {
                            check(&transaction.snapshot(), &changed, &mut rng);
                            check(&store.snapshot().unwrap(), &model, &mut rng);
                            kept.push((transaction.snapshot(), changed.clone()));
                        }
                    }
                    if step > 6 {
                        transaction.commit().unwrap();
                        model = changed;
                    }
                }
            }
            if rng.bool() {
                check(&stores[rng.usize(..2)].snapshot().unwrap(), &model, &mut rng);
            }
        }
        kept.iter().for_each(|(snapshot, model)| check(snapshot, model, &mut rng));
    }
}
