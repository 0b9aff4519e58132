//! Operations on one key of a store, as its index grows and its keys migrate.
//!
//! Here the first generation takes 2 entries and the root shard 5. An index grows at its second,
//! third and fifth.

use crate::check::{Model, Op, Subject, explore, op, run_concurrently};
use crate::error::Result;
use crate::models::KeyOp::{self, *};
use crate::models::{StoreModel, StoreOp};
use crate::ref_counted::RefCounted;
use crate::slots::{boxed, boxed_value, wrap_term, wrap_value};
use crate::storage::Store;
use crate::term::Term;
use crate::tuning::Event::*;
use crate::tuning::hot;
use crate::value::Value::{self, Integer};

pub fn with_keys(keys: &[impl Into<Term> + Copy]) -> Store {
    keys.iter().map(|&key| (key, 1)).collect()
}

fn remove_keys(store: Store, keys: &[impl Into<Term> + Copy]) -> Store {
    keys.iter().for_each(|&key| drop(store.remove(key)));
    store
}

/// Another key makes its keys leave the first generation.
fn full_first_generation() -> Store {
    with_keys(&["k", "other"])
}

/// Another key makes its shard split.
fn full_shard() -> Store {
    with_keys(&["a", "b", "c", "k", "other"])
}

/// Another key, or the removal of `other`, makes its shard compact.
fn sparse_shard() -> Store {
    remove_keys(full_shard(), &["a", "b", "c"])
}

fn indirect_key() -> Term {
    Term::string("x".repeat(5000))
}

/// The name of [`indirect_key`] in [`KEYS`].
const INDIRECT: &str = "indirect";
/// The text of every key that a model uses. The keys that are listed are in standard order.
const KEYS: [&str; 16] =
    ["0", "1", "2", "3", "4", "5", "9", "a", "b", "c", "d", "e", "k", "new", "other", INDIRECT];

type Entries = StoreModel<{ KEYS.len() }>;

fn get_key_index(key: &str) -> usize {
    KEYS.iter().position(|&listed| listed == key).unwrap_or_else(|| panic!("KEYS lacks {key}"))
}

pub fn on_key(key: &str, op: KeyOp) -> StoreOp {
    StoreOp::Key(get_key_index(key), op)
}

/// Returns each key of `model`, followed by its value.
fn list_entries(model: &Entries) -> Vec<Value> {
    let to_value = |key: &'static str| key.parse().map_or(Value::Atom(key), Integer);
    let entries = KEYS.into_iter().zip(model.0);
    entries.filter_map(|(key, value)| Some([to_value(key), value?])).flatten().collect()
}

fn count_entries(model: &Entries) -> usize {
    model.0.iter().flatten().count()
}

/// Sets each of `keys` to `value`, or removes it.
pub fn assign_keys(model: &mut Entries, keys: [&str; 4], value: Option<Value>) {
    keys.into_iter().for_each(|key| model.0[get_key_index(key)] = value);
}

/// Removes the key `k` if its value is `expected`, and returns that value.
fn remove_if_equal(model: &mut Entries, expected: i64) -> Option<Value> {
    model.0[get_key_index("k")].take_if(|value| *value == Integer(expected))
}

impl Subject for Store {
    type Model = Entries;

    fn to_model(&self) -> Entries {
        let mut model = StoreModel([None; KEYS.len()]);
        for (key, value) in self.iter() {
            let text = if key == indirect_key() { INDIRECT.to_owned() } else { key.to_string() };
            model.0[get_key_index(&text)] = Some(Value::from(&value));
        }
        model
    }
}

/// Ends with the count, which is kept apart from the keys.
const fn model(setup: fn() -> Store) -> Model<Store> {
    Model { setup, finally: &[LIST, COUNT] }
}

/// Erasing is atomic for each key, not for all together.
const fn one_key(setup: fn() -> Store) -> Model<Store> {
    const CHECKED_GET: Op<Store> = op!(|store| {
        assert_eq!(store.count(), store.keys().len());
        store.get("k")
    } => on_key("k", Get));
    Model { setup, finally: &[CHECKED_GET] }
}

const GET: Op<Store> = op!(|store| store.get("k") => on_key("k", Get));
const INC: Op<Store> = op!(|store| store.inc("k") => on_key("k", Inc));
const SET: Op<Store> = op!(|store| store.set("k", 7) => on_key("k", Set(Integer(7))));
const SET_TERM: Op<Store> =
    op!(|store| store.set("k", boxed("a")) => on_key("k", Set(boxed_value("a"))));
const REMOVE: Op<Store> = op!(|store| store.remove("k") => on_key("k", Remove));
const REMOVE_IF: Op<Store> = op!(
    |store| store.remove_if("k", |value| *value == 1.into()),
    |model| remove_if_equal(model, 1)
);
const MEMO: Op<Store> = op!(|store| store.get_or_insert_with("k", || boxed("m")) => on_key("k", GetOrInsert(boxed_value("m"))));
const GROW: Op<Store> = op!(|store| store.set("new", 1) => on_key("new", Set(Integer(1))));
const SHRINK: Op<Store> = op!(|store| store.remove("other") => on_key("other", Remove));
const LIST: Op<Store> = op!(|store| store.entries(), |model| list_entries(model));
const COUNT: Op<Store> = op!(|store| store.count(), |model| count_entries(model));
const ERASE: Op<Store> = op!(|store| store.erase(), |model| model.0.fill(None));

const EVERY_OP: &[Op<Store>] = &[
    GET,
    INC,
    SET,
    SET_TERM,
    REMOVE,
    REMOVE_IF,
    MEMO,
    op!(|store| store.insert("k", 5) => on_key("k", Insert(Integer(5)))),
    op!(|store| store.replace("k", 6) => on_key("k", Replace(Integer(6)))),
    op!(|store| store.test_and_set("k", 1, 7) => on_key("k", TestAndSet(Integer(1), Integer(7)))),
    op!(|store| store.update("k", |old| wrap_term(old.unwrap_or(&0.into()))), |model| wrap_value(
        model.0[get_key_index("k")].get_or_insert(Integer(0))
    )),
];

#[test]
#[ignore = "a long model"]
fn each_pair_in_the_first_generation() {
    for setup in [Store::new, || with_keys(&["k"]), || remove_keys(with_keys(&["k"]), &["k"])] {
        model(setup).check_each_pair(2, EVERY_OP);
    }
}

#[test]
#[ignore = "a long model"]
fn each_pair_in_a_shard() {
    for setup in [|| with_keys(&["a", "b", "c"]), || with_keys(&["a", "b", "k"])] {
        model(setup).check_each_pair(2, EVERY_OP);
    }
}

#[test]
#[ignore = "a long model"]
fn each_pair_on_a_term() {
    model(|| Store::from_iter([("k", boxed("first"))])).check_each_pair(2, EVERY_OP);
}

#[test]
fn a_present_key_takes_no_lock() {
    model(full_shard)
        .check_each_pair(2, &[GET, INC, SET, SET_TERM, MEMO])
        .assert_not_reached(Locked);
}

#[test]
fn two_keys_race_for_the_last_entry_of_the_first_generation() {
    model(|| with_keys(&["a"]))
        .check(2, &[&[INC, GET], &[GROW, GET]])
        .assert_final_states(&["[a, 1, k, 1, new, 1], 3"]);
}

#[test]
fn an_index_grows_and_no_key_migrates() {
    let get_new: Op<Store> = op!(|store| store.get("new") => on_key("new", Get));
    for setup in [|| with_keys(&["k"]), || with_keys(&["a", "b", "c", "k"])] {
        model(setup)
            .check_against(3, &[GROW], &[GET, INC, REMOVE, get_new])
            .assert_not_reached(KeyForwarded);
        one_key(setup).check(3, &[&[GROW], &[INC]]).assert_final_states(&["2"]);
    }
}

#[test]
#[ignore = "a long model"]
fn leaving_the_first_generation_against_a_key() {
    model(full_first_generation)
        .check_against(3, &[GROW], EVERY_OP)
        .assert_reached(&[KeyForwarded]);
    model(full_first_generation)
        .check(3, &[&[GROW], &[INC, INC, GET]])
        .assert_reached(&[KeyForwarded]);
}

#[test]
#[ignore = "a long model"]
fn splitting_against_a_key() {
    model(full_shard).check_against(2, &[GROW], EVERY_OP).assert_reached(&[KeyForwarded]);
}

#[test]
#[ignore = "a long model"]
fn compacting_against_a_key() {
    for compact in [SHRINK, GROW] {
        model(sparse_shard).check_against(2, &[compact], EVERY_OP).assert_reached(&[KeyForwarded]);
    }
}

#[test]
#[ignore = "a long model"]
fn migration_against_an_insertion() {
    let setups: [fn() -> Store; 4] = [
        || with_keys(&["a", "b"]),
        || remove_keys(full_first_generation(), &["k"]),
        || with_keys(&["a", "b", "c", "d", "e"]),
        || remove_keys(full_shard(), &["a", "b", "k"]),
    ];
    for setup in setups {
        model(setup).check_against(2, &[GROW, GET], &[INC, MEMO]);
    }
}

#[test]
fn a_key_inserted_after_a_split_is_visible_at_once() {
    one_key(|| with_keys(&["a", "b", "c", "d", "e"])).check(1, &[&[GROW], &[SET], &[GET]]);
}

#[test]
fn every_kind_of_value_migrates() {
    let setups: [fn() -> Store; 2] = [
        || apply_write(|store| store.set("k", boxed("term"))),
        || apply_write(|store| hot(|| store.inc("k")).and_then(|()| store.inc("k"))),
    ];
    fn apply_write(write: fn(&Store) -> Result<()>) -> Store {
        let store = full_first_generation();
        write(&store).unwrap();
        store
    }
    for setup in setups {
        model(setup)
            .check_against(2, &[GROW], &[GET, INC, SET_TERM])
            .assert_reached(&[KeyForwarded]);
    }
}

#[test]
#[ignore = "a long model"]
fn a_stalled_thread_follows_a_second_migration() {
    let migrate_twice: Op<Store> = op!(
        |store| ["a", "b", "c", "d"].into_iter().try_for_each(|key| store.set(key, 1)),
        |model| assign_keys(model, ["a", "b", "c", "d"], Some(Integer(1)))
    );
    model(full_first_generation)
        .check(2, &[&[migrate_twice], &[INC, GET]])
        .assert_reached(&[KeyForwarded]);
}

#[test]
#[ignore = "a long model"]
fn listing_and_counting_against_a_migration_have_each_key_once() {
    for setup in [full_first_generation, full_shard, sparse_shard] {
        model(setup).check_against(2, &[GROW], &[LIST, COUNT]).assert_reached(&[KeyForwarded]);
    }
}

#[test]
#[ignore = "a long model"]
fn erasing_against_a_key() {
    for setup in
        [full_first_generation, || with_keys(&["a", "b", "k"]), || with_keys(&["a", "b", "c"])]
    {
        one_key(setup).check_against(2, &[ERASE], EVERY_OP);
    }
}

#[test]
fn erasing_against_a_migration() {
    for setup in [full_first_generation, full_shard] {
        one_key(setup).check(2, &[&[ERASE], &[GROW]]).assert_final_states(&["none"]);
    }
}

#[test]
#[ignore = "a long model"]
fn a_count_that_races_a_removal_is_removed_or_starts_again() {
    let final_states = ["1", "2", "none"];
    one_key(full_first_generation)
        .check(3, &[&[REMOVE], &[INC, INC]])
        .assert_final_states(&final_states);
    let split: Op<Store> = op!(|store| hot(|| store.inc("k")) => on_key("k", Inc));
    one_key(full_first_generation)
        .check(2, &[&[REMOVE], &[split, INC]])
        .assert_final_states(&final_states)
        .assert_reached(&[StripesMerged]);
    one_key(full_first_generation)
        .check(2, &[&[REMOVE], &[INC], &[GROW]])
        .assert_reached(&[KeyForwarded]);
}

#[test]
fn removing_a_zero_count_loses_no_increment() {
    let release: Op<Store> = op!(
        |store| store.remove_if("k", |count| *count == 0.into()),
        |model| remove_if_equal(model, 0)
    );
    let decrement: Op<Store> = op!(|store| store.add("k", -1) => on_key("k", Add(-1)));
    let striped: Op<Store> = op!(|store| hot(|| store.inc("k")) => on_key("k", Inc));
    for others in [&[INC][..], &[striped], &[GROW, INC]] {
        one_key(full_first_generation)
            .check(2, &[&[decrement, release], others])
            .assert_final_states(&["1"]);
    }
}

#[test]
fn racing_computations_get_one_value() {
    let other: Op<Store> = op!(|store| store.get_or_insert_with("k", || boxed("n")) => on_key("k", GetOrInsert(boxed_value("n"))));
    one_key(|| with_keys(&["a", "b"]))
        .check(2, &[&[MEMO], &[other]])
        .assert_final_states(&["f(m)", "f(n)"]);
}

const MIN: Op<Store> = op!(|store| store.set_min("k", 0) => on_key("k", SetMin(Integer(0))));
const BEST: Op<Store> =
    op!(|store| store.set_if_lower("k", 2, || 1) => on_key("k", SetIfLower(4, 1)));

#[test]
fn racing_bounds_leave_the_lowest() {
    let other: Op<Store> =
        op!(|store| store.set_min("k", 0.5) => on_key("k", SetMin(Value::float(0.5))));
    for setup in
        [Store::new, full_first_generation, || remove_keys(full_first_generation(), &["k"])]
    {
        one_key(setup).check(3, &[&[MIN], &[other]]).assert_final_states(&["0"]);
    }
    let lower_integer: Op<Store> =
        op!(|store| store.set_min("k", -1) => on_key("k", SetMin(Integer(-1))));
    one_key(full_first_generation)
        .check(3, &[&[MIN], &[lower_integer]])
        .assert_final_states(&["-1"]);
    model(full_first_generation).check_against(2, &[MIN], &[GET, INC, SET_TERM, REMOVE]);
    model(full_first_generation).check(2, &[&[MIN], &[other]]).assert_not_reached(Locked);
}

#[test]
fn racing_solutions_leave_the_best() {
    let other: Op<Store> =
        op!(|store| store.set_if_lower("k", 3, || 2) => on_key("k", SetIfLower(6, 2)));
    let worse = || Store::from_iter([("k", (9, 3))]);
    for setup in [Store::new, worse] {
        one_key(setup).check(2, &[&[BEST], &[other]]).assert_final_states(&["2-1"]);
        model(setup).check_against(2, &[BEST], &[GET, SET, REMOVE]);
    }
}

#[test]
fn a_bound_against_a_migration() {
    for setup in [full_first_generation, full_shard, sparse_shard] {
        model(setup).check(2, &[&[GROW], &[MIN]]).assert_reached(&[KeyForwarded]);
    }
    model(|| with_keys(&["a", "b"])).check_against(2, &[GROW], &[MIN, BEST]);
}

#[test]
fn retain_removes_only_the_value_that_was_tested() {
    let retain: Op<Store> =
        op!(|store| store.retain(|key, value| (key, value) != (&"k".into(), &1.into())), |model| {
            _ = remove_if_equal(model, 1)
        });
    one_key(full_first_generation).check(2, &[&[retain], &[INC]]).assert_final_states(&["1", "2"]);
    one_key(full_first_generation).check(2, &[&[retain], &[GROW]]).assert_final_states(&["none"]);
}

// The key 0 is also what an unused element of an arena's integers holds.
const GET_ZERO: Op<Store> = op!(|store| store.get(0) => on_key("0", Get));
const INC_ZERO: Op<Store> = op!(|store| store.inc(0) => on_key("0", Inc));
const ON_AN_INTEGER: &[Op<Store>] = &[
    GET_ZERO,
    INC_ZERO,
    op!(|store| store.set(0, boxed("a")) => on_key("0", Set(boxed_value("a")))),
    op!(|store| store.set_min(0, -1) => on_key("0", SetMin(Integer(-1)))),
    op!(|store| store.remove(0) => on_key("0", Remove)),
];

#[test]
fn each_pair_on_an_integer_key() {
    for setup in [|| with_keys(&[1]), || with_keys(&[1, 0])] {
        model(setup).check_each_pair(2, ON_AN_INTEGER);
    }
}

#[test]
fn an_integer_key_is_seen_only_once_it_is_written() {
    let (add, get): (Op<Store>, Op<Store>) = (
        op!(|s| s.set(9, 7) => on_key("9", Set(Integer(7)))),
        op!(|s| s.get(9) => on_key("9", Get)),
    );
    // The new key fits in the first store's index, and makes the second's grow.
    for setup in [|| with_keys(&[1, 2, 3]), || with_keys(&[1, 2, 3, 4])] {
        model(setup).check_against(3, &[add], &[get, LIST]);
    }
}

#[test]
fn a_term_key_is_visible_only_once_it_shadows_an_unused_integer_element() {
    model(|| with_keys(&[1, 2, 3, 4])).check_against(3, &[SET], &[GET, LIST, GET_ZERO]);
}

#[test]
fn a_grown_index_omits_unused_integer_elements() {
    model(|| with_keys(&[1]))
        .check(
            2,
            &[&[op!(|store| store.set(2, 7) => on_key("2", Set(Integer(7)))), GROW], &[INC_ZERO]],
        )
        .assert_final_states(&["[0, 1, 1, 1, 2, 7, new, 1], 4"]);
}

#[test]
#[ignore = "a long model"]
fn an_integer_key_against_a_migration() {
    fn sparse_shard() -> Store {
        remove_keys(with_keys(&[1, 2, 3, 4, 0]), &[1, 2, 3])
    }
    for setup in [|| with_keys(&[1, 0]), || with_keys(&[1, 2, 3, 4, 0]), sparse_shard] {
        model(setup).check_against(2, &[GROW], ON_AN_INTEGER).assert_reached(&[KeyForwarded]);
        model(setup).check(2, &[&[GROW], &[LIST]]).assert_reached(&[KeyForwarded]);
    }
}

#[test]
fn an_integer_and_a_term_take_adjacent_entry_indices() {
    let add: Op<Store> = op!(|store| store.inc(5) => on_key("5", Inc));
    model(|| with_keys(&[1, 2, 3]))
        .check(2, &[&[add], &[INC]])
        .assert_final_states(&["[1, 1, 2, 1, 3, 1, 5, 1, k, 1], 5"]);
}

const GET_INDIRECT: Op<Store> = op!(|store| store.get(indirect_key()) => on_key(INDIRECT, Get));
const INC_INDIRECT: Op<Store> = op!(|store| store.inc(indirect_key()) => on_key(INDIRECT, Inc));
const REMOVE_INDIRECT: Op<Store> =
    op!(|store| store.remove(indirect_key()) => on_key(INDIRECT, Remove));

#[test]
fn an_indirect_key_against_a_migration() {
    let setup = || Store::from_iter([(indirect_key(), 1), ("other".into(), 1)]);
    Model { setup, finally: &[GET_INDIRECT] }
        .check_each_pair(2, &[GROW, GET_INDIRECT, INC_INDIRECT, REMOVE_INDIRECT])
        .assert_reached(&[KeyForwarded]);
}

#[test]
#[ignore = "a long model"]
fn an_indirect_key_is_removed_and_reinserted() {
    let listed: Op<Store> = op!(|store| store.iter().count(), |model| count_entries(model));
    Model { setup: || Store::from_iter([(indirect_key(), 5)]), finally: &[GET_INDIRECT] }
        .check_against(
            3,
            &[REMOVE_INDIRECT, INC_INDIRECT],
            &[GET_INDIRECT, INC_INDIRECT, REMOVE_INDIRECT, listed],
        );
}

/// The fourth entry fits the index, and takes the position of the removed key's entry.
#[test]
fn a_reused_index_position_publishes_its_entry() {
    let setup = || {
        let store = with_keys(&["a", "b"]);
        store.inc(indirect_key()).and_then(|()| store.remove(indirect_key())).unwrap();
        store
    };
    Model { setup, finally: &[GET_INDIRECT] }
        .check(2, &[&[INC_INDIRECT], &[GET_INDIRECT]])
        .assert_final_states(&["1"]);
}

#[test]
fn erase_frees_a_generation_that_is_in_the_arc_swap() {
    explore(2, || {
        let (store, key) = (with_keys(&["a", "b"]), boxed("key"));
        store.set(&key, 1).unwrap();
        run_concurrently(&store, Store::erase, |store| _ = hot(|| store.get("a")));
        let node = key.into_node().unwrap();
        assert!(RefCounted::is_unique(&node), "the replaced generation still owns the key");
    })
    .assert_reached(&[Shared]);
}

#[test]
fn racing_sums_past_64_bits_are_exact() {
    let add_max: Op<Store> =
        op!(|store| store.add_number("k", i64::MAX) => on_key("k", AddNumber(Integer(i64::MAX))));
    let add_one: Op<Store> =
        op!(|store| hot(|| store.add_number("k", 1)) => on_key("k", AddNumber(Integer(1))));
    one_key(Store::new)
        .check(2, &[&[add_max], &[add_one]])
        .assert_final_states(&["9223372036854775808"]);
    model(full_first_generation).check_against(2, &[add_max], &[add_one, GET, REMOVE, GROW]);
}
