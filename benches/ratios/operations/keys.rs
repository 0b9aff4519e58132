//! The keys of a store.

use dashmap::DashMap;
use foldhash::fast::RandomState;
use nonlogical::{Store, Term};

use super::{check_read, check_total};
use crate::baselines::tables::{Dashmap, Papaya, Table};
use crate::random::get_random_bits;
use crate::report::catalog::Group::{Structures, Workers};
use crate::row::Row;
use crate::timer::{Sample, Timer};

const INTEGER_KEY_COUNT: usize = 65_536;
const BYTE_KEY_COUNT: usize = 1024;
const BYTE_KEY_LENGTHS: [usize; 2] = [48, 400];
/// How many of its latest keys each thread keeps in the table.
const WINDOW_SIZE: usize = 1000;

/// Creates a row whose `$workload` is generic over [`Table`].
macro_rules! create_row {
    ($group:expr, $name:literal, $description:literal, $workload:ident) => {
        Row::new($group, $name, $description, $workload::<Store>)
            .with_baseline("dashmap", $workload::<Dashmap>)
            .with_baseline("papaya", $workload::<Papaya>)
    };
}

pub fn create_rows() -> Vec<Row> {
    let mut rows = vec![
        create_row!(Workers, "count a key", "`Store::inc` over 65,536 integer keys", count_keys),
        create_row!(Structures, "get a key", "`Store::get` over 65,536 integer keys", get_keys),
        create_row!(Structures, "add and remove a key", "each thread keeps 1,000", slide_window),
    ];
    rows.extend(BYTE_KEY_LENGTHS.map(|length| {
        let name = format!("get a {length}-byte key");
        let description = "`Term::bytes` and `Store::get` over 1,024 packed keys";
        Row::new(Structures, &name, description, move |timer| get_bytes_from_store(timer, length))
            .with_baseline("dashmap", move |timer| get_bytes_from_dashmap(timer, length))
    }));
    rows
}

fn create_table<T: Table>(get_value: fn(usize) -> usize) -> T {
    let table = T::default();
    (0..INTEGER_KEY_COUNT).for_each(|key| table.set_value(key.into(), get_value(key).into()));
    table
}

fn get_keys<T: Table>(timer: Timer) -> Sample {
    let table: T = create_table(|key| key);
    timer.repeat_operation(|thread_index, iteration| {
        let key = get_random_bits(thread_index, iteration) % INTEGER_KEY_COUNT;
        check_read(iteration, table.get_value(key.into()), |value| *value == Some(key.into()));
    })
}

fn count_keys<T: Table>(timer: Timer) -> Sample {
    let table: T = create_table(|_| 0);
    let sample = timer.repeat_operation(|thread_index, iteration| {
        table
            .increment_value((get_random_bits(thread_index, iteration) % INTEGER_KEY_COUNT).into());
    });
    let get_count = |key: usize| table.get_value(key.into()).unwrap().as_integer().unwrap();
    check_total(sample, (0..INTEGER_KEY_COUNT).map(get_count).sum())
}

fn slide_window<T: Table>(timer: Timer) -> Sample {
    let table = T::default();
    timer.repeat_operation(|thread_index, iteration| {
        let build_key =
            |iteration: usize| Term::from((thread_index as i64) << 32 | iteration as i64);
        table.set_value(build_key(iteration), iteration.into());
        if let Some(expired) = iteration.checked_sub(WINDOW_SIZE) {
            assert!(table.remove_key(build_key(expired)).is_some());
        }
    })
}

/// Returns `BYTE_KEY_COUNT` keys of `length` bytes, with bytes of every value.
fn create_byte_keys(length: usize) -> Vec<Vec<u8>> {
    let create_key =
        |index| (0..length).map(|offset| get_random_bits(index, offset) as u8).collect();
    (0..BYTE_KEY_COUNT).map(create_key).collect()
}

/// Repeats `get_value` of a random one of `keys`, whose value must be its index.
fn get_byte_keys(
    timer: Timer,
    keys: &[Vec<u8>],
    get_value: impl Fn(&[u8]) -> Option<i64> + Sync,
) -> Sample {
    timer.repeat_operation(|thread_index, iteration| {
        let index = get_random_bits(thread_index, iteration) % BYTE_KEY_COUNT;
        check_read(iteration, get_value(&keys[index]), |value| *value == Some(index as i64));
    })
}

fn get_bytes_from_store(timer: Timer, length: usize) -> Sample {
    let keys = create_byte_keys(length);
    let store = Store::try_from_iter(keys.iter().map(|key| Term::bytes(key)).zip(0_i64..)).unwrap();
    get_byte_keys(timer, &keys, |key| store.get(Term::bytes(key)).unwrap()?.as_integer())
}

fn get_bytes_from_dashmap(timer: Timer, length: usize) -> Sample {
    let keys = create_byte_keys(length);
    let map: DashMap<Vec<u8>, i64, RandomState> = keys.iter().cloned().zip(0..).collect();
    get_byte_keys(timer, &keys, |key| map.get(key).map(|value| *value))
}
