//! A written dictionary agrees with a sorted list of its terms.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use triplet_dictionary::*;
use triplet_files::{Folder, OsDisk, Scratch};

fn random_term(rng: &mut fastrand::Rng) -> Term {
    let words = ["", "a", "ab", "department", "é", "Москва", "\0", "university/"];
    let length = if rng.u8(..) == 0 { 3000 } else { rng.usize(..7) };
    let text: String = (0..length).map(|_| words[rng.usize(..words.len())]).collect();
    match rng.u8(..8) {
        0 => BlankNode::new_unchecked(format!("b{}", rng.u16(..))).into(),
        1 => NamedNode::new_unchecked(format!("http://example.org/{text}")).into(),
        2 => Literal::from(rng.i32(-999..999)).into(),
        3 => Literal::new_typed_literal(format!("{:04}-02-28", rng.u16(..3000)), xsd::DATE).into(),
        4 => Literal::new_language_tagged_literal_unchecked(text, "en").into(),
        5 => Literal::new_typed_literal(text, xsd::INTEGER).into(),
        _ => Literal::new_simple_literal(text).into(),
    }
}

#[test]
fn ids_terms_values_and_searches_agree_with_the_model() {
    for size in [0, 1, 16, 17, 20_000] {
        let mut rng = fastrand::Rng::with_seed(size);
        let terms = (0..size).map(|_| random_term(&mut rng));
        let model: BTreeMap<_, _> = terms.map(|term| (key::of_term(term.as_ref()), term)).collect();
        let model: Vec<_> = model.into_iter().collect();

        let root = tempfile::tempdir().unwrap();
        let folder = Folder::new(root.path(), Arc::new(OsDisk)).lock(Duration::ZERO).unwrap();
        let generation = folder.begin().unwrap();
        let mut writer = DictionaryWriter::new(&generation, &Scratch::new(root.path(), 0)).unwrap();
        for (place, (key, _)) in model.iter().enumerate() {
            assert_eq!(writer.push(key).unwrap(), Id(place as u64 + 1));
        }
        writer.finish().unwrap();
        let dictionary = Dictionary::open(&generation.files()).unwrap();
        assert_eq!(dictionary.len(), model.len() as u64);

        let mut decoder = Decoder::default();
        let mut place = 0;
        for _ in 0..model.len().min(3000) {
            place = (place + if rng.bool() { rng.usize(..4) } else { rng.usize(..99_999) })
                % model.len();
            let id = Id(place as u64 + 1);
            let (key, term) = &model[place];
            assert_eq!(decoder.term(&dictionary, id).unwrap(), term.as_ref());
            assert_eq!(dictionary.id(term.as_ref()).unwrap(), Some(id));
            assert_eq!(dictionary.kind(id), Kind::of(key));
            if let Term::Literal(literal) = term {
                let text = literal.value();
                let datatype = literal.datatype().as_str();
                assert_eq!(dictionary.number(id).ok(), Number::parse(text, datatype));
                assert_eq!(dictionary.moment(id).ok(), Moment::parse(text, datatype));
            }
        }
        for _ in 0..500 {
            let mut key = key::of_term(random_term(&mut rng).as_ref());
            key.truncate(rng.usize(..30));
            let start = model.partition_point(|(other, _)| *other < key);
            let count = model[start..].partition_point(|(other, _)| other.starts_with(&key));
            let expected = Id(start as u64 + 1)..Id((start + count) as u64 + 1);
            assert_eq!(dictionary.with_prefix(&key).unwrap(), expected);
        }
        assert!(decoder.term(&dictionary, dictionary.end()).is_err());
    }
}
