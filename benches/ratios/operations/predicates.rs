//! The five core predicates as engines call them: by name, with arguments built at each call.

use nonlogical::{Runtime, Term};

use super::{LAST_BATCH_OFFSET, check_read, check_total, get_batch_offset};
use crate::baselines::globals::{
    ARRAY_LENGTH, BuiltinRuntime, GLOBAL_TABLE_NAME, Globals, Names, ParkingLotGlobalTable,
    Predicates, SHELF_SLOT_COUNT, StdGlobalTable,
};
use crate::random::get_random_bits;
use crate::report::catalog::Group;
use crate::row::Row;
use crate::timer::{Sample, Timer};

/// Creates a row that runs `$workload` on `$Ours` and on the baseline's table.
macro_rules! create_row {
    ($name:literal, $description:literal, $workload:ident::<$Ours:ty>) => {
        Row::new(Group::Engines, $name, $description, $workload::<$Ours>)
            .with_baseline(GLOBAL_TABLE_NAME, $workload::<StdGlobalTable>)
            .with_baseline(GLOBAL_TABLE_NAME, $workload::<ParkingLotGlobalTable>)
    };
}

#[rustfmt::skip]
pub fn create_rows() -> Vec<Row> {
    vec![
        create_row!("incval", "`Engine::incval_at` of a variable", increment_variable::<Runtime>).with_headline(true),
        create_row!("decval", "`decval_at` of a variable", decrement_variable::<Runtime>).with_headline(true),
        create_row!("getval", "`getval_at` of an integer", get_variable::<Runtime>).with_headline(true),
        create_row!("setval", "`setval_at` of an integer", set_integer::<Runtime>).with_headline(true),
        create_row!("shelf_set", "`shelf_set_at` of an integer, in one of 3 slots", set_slot::<Runtime>).with_headline(true),
        create_row!("incval, element", "`incval_at` of one of 16 integer elements", increment_element::<Runtime>),
        create_row!("getval, element", "`getval_at` of one of 16 integer elements", get_element::<Runtime>),
        create_row!("setval, element", "`setval_at` of one of 16 integer elements", set_element::<Runtime>),
        create_row!("setval, term", "`setval_at` of a new term of two integers", set_term::<Runtime>),
        create_row!("shelf_set, whole", "`shelf_set_at` of all 3 slots", set_shelf::<Runtime>).with_headline(true),
        create_row!("Builtin incval", "`Builtin::call` of incval/1 on a variable", increment_variable::<BuiltinRuntime>),
        create_row!("Builtin decval", "`Builtin::call` of decval/1 on a variable", decrement_variable::<BuiltinRuntime>),
        create_row!("Builtin getval", "`Builtin::call` of getval/2 on an integer", get_variable::<BuiltinRuntime>),
        create_row!("Builtin setval", "`Builtin::call` of setval/2 with an integer", set_integer::<BuiltinRuntime>),
        create_row!("Builtin shelf_set", "`Builtin::call` of shelf_set/3 on one slot", set_slot::<BuiltinRuntime>),
        create_row!("Builtin incval, element", "`Builtin::call` of incval/1 on a new term `nodes(I)`", increment_element::<BuiltinRuntime>).with_headline(true),
    ]
}

/// Repeats `$call` on each thread, which has its own `$engine` and `$names`.
///
/// It is a macro because a closure's type cannot name the engine's type.
macro_rules! repeat_call {
    ($timer:ident, $globals:ident, |$engine:ident, $names:ident, $thread:pat_param, $iteration:pat_param| $call:expr) => {
        $timer.repeat_with_state(|$thread| {
            let (mut $engine, $names) = ($globals.create_engine(), Names::new());
            move |$iteration| $call
        })
    };
}

fn get_solution_count(globals: &impl Globals) -> i64 {
    globals.create_engine().getval(&Names::new().solutions, &[]).as_integer().unwrap()
}

fn get_elements(globals: &impl Globals) -> [i64; ARRAY_LENGTH] {
    let (mut engine, names) = (globals.create_engine(), Names::new());
    std::array::from_fn(|index| engine.getval(&names.nodes, &[index]).as_integer().unwrap())
}

fn choose_element(thread_index: usize, iteration: usize) -> usize {
    get_random_bits(thread_index, iteration) % ARRAY_LENGTH
}

fn increment_variable<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    let sample =
        repeat_call!(timer, globals, |engine, names, _, _| engine.incval(&names.solutions, &[]));
    check_total(sample, get_solution_count(&globals))
}

fn decrement_variable<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    let sample =
        repeat_call!(timer, globals, |engine, names, _, _| engine.decval(&names.solutions, &[]));
    check_total(sample, -get_solution_count(&globals))
}

fn increment_element<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    let sample = repeat_call!(timer, globals, |engine, names, thread_index, iteration| {
        engine.incval(&names.nodes, &[choose_element(thread_index, iteration)]);
    });
    check_total(sample, get_elements(&globals).iter().sum())
}

fn get_variable<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    globals.create_engine().setval(&Names::new().limit, &[], 42.into());
    repeat_call!(timer, globals, |engine, names, _, iteration| {
        check_read(iteration, engine.getval(&names.limit, &[]), |value| *value == 42.into());
    })
}

fn get_element<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    for index in 0..ARRAY_LENGTH {
        globals.create_engine().setval(&Names::new().nodes, &[index], index.into());
    }
    repeat_call!(timer, globals, |engine, names, thread_index, iteration| {
        let index = choose_element(thread_index, iteration);
        check_read(iteration, engine.getval(&names.nodes, &[index]), |it| *it == index.into());
    })
}

fn set_variable<G: Globals>(timer: Timer, build: impl Fn(usize) -> Term + Copy + Sync) -> Sample {
    let globals = G::declare_globals();
    let sample = repeat_call!(timer, globals, |engine, names, _, iteration| {
        engine.setval(&names.latest, &[], build(get_batch_offset(iteration)));
    });
    assert_eq!(globals.create_engine().getval(&Names::new().latest, &[]), build(LAST_BATCH_OFFSET));
    sample
}

fn set_integer<G: Globals>(timer: Timer) -> Sample {
    set_variable::<G>(timer, Term::from)
}

fn set_term<G: Globals>(timer: Timer) -> Sample {
    set_variable::<G>(timer, |value| Term::compound("at", [value, 1]))
}

fn set_element<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    let sample = repeat_call!(timer, globals, |engine, names, thread_index, iteration| {
        let index = choose_element(thread_index, iteration);
        engine.setval(&names.nodes, &[index], (iteration * ARRAY_LENGTH + index).into());
    });
    let remainders = get_elements(&globals).map(|value| value as usize % ARRAY_LENGTH);
    assert_eq!(remainders, std::array::from_fn(|index| index));
    sample
}

fn set_slot<G: Globals>(timer: Timer) -> Sample {
    let globals = G::declare_globals();
    let sample = repeat_call!(timer, globals, |engine, names, _, iteration| {
        let offset = get_batch_offset(iteration);
        engine.shelf_set(&names.stats, 1 + offset % SHELF_SLOT_COUNT, offset.into());
    });
    let contents = globals.create_engine().get_shelf_contents(&Names::new().stats);
    let last_slot = &contents.functor().unwrap().1[LAST_BATCH_OFFSET % SHELF_SLOT_COUNT];
    assert_eq!(*last_slot, LAST_BATCH_OFFSET.into());
    sample
}

fn set_shelf<G: Globals>(timer: Timer) -> Sample {
    let (globals, names) = (G::declare_globals(), Names::new());
    let sample = repeat_call!(timer, globals, |engine, names, _, iteration| {
        engine.shelf_set(&names.stats, 0, names.build_stats(get_batch_offset(iteration)));
    });
    let contents = globals.create_engine().get_shelf_contents(&names.stats);
    assert_eq!(contents, names.build_stats(LAST_BATCH_OFFSET));
    sample
}
