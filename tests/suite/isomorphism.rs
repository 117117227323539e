//! The comparison that other tests rely on can tell graphs apart.

use triplet_tests::isomorphism::same_quads;
use triplet_tests::stores::trig;

fn same(left: &str, right: &str) -> bool {
    same_quads(&trig(left), &trig(right))
}

#[test]
fn labels_and_order_do_not_matter() {
    assert!(same("_:a :p _:b . _:g { _:b :q 1 }", "_:a { _:y :q 1 } _:x :p _:y ."));
}

#[test]
fn spelling_repeats_and_sharing_matter() {
    assert!(!same("_:a :p 1 .", "_:a :p 01 ."));
    assert!(!same(":a :p 1, 1, 2 .", ":a :p 1, 2, 2 ."));
    assert!(!same("_:a :p 1 . _:a :q 1 .", "_:a :p 1 . _:b :q 1 ."));
}

#[test]
fn cycles_are_told_apart_though_all_their_nodes_look_alike() {
    let edges = |next: [u8; 6]| -> String {
        next.iter().enumerate().map(|(from, to)| format!("_:n{from} :p _:n{to} . ")).collect()
    };
    assert!(!same(&edges([1, 2, 3, 4, 5, 0]), &edges([1, 2, 0, 4, 5, 3])));
    assert!(same(&edges([2, 3, 4, 5, 0, 1]), &edges([1, 2, 0, 4, 5, 3])));
}
