//! The table of foreign predicates: the core's built-ins, and a few for the library's Prolog code.

use std::ffi::CStr;

use nonlogical::{Atom, Builtin, Engine, Error, Outcome, RecordBuiltin, Result, Runtime, Term};

use crate::prolog::PrologPredicate;
use crate::stored::StoredTerm;
use crate::{host, references, signals};

pub const MAX_ARITY: usize = 5;

const MAIN_MODULE: &CStr = c"nonlogical";
pub const RECORDS_MODULE: &CStr = c"nonlogical_records";
/// The module of the predicates that the library's Prolog code wraps, or does not export.
pub const INTERNAL_MODULE: &CStr = c"nonlogical_core";

#[derive(Clone, Copy)]
pub struct Predicate {
    pub module: &'static CStr,
    pub name: &'static str,
    pub arity: usize,
    pub roles: [Role; MAX_ARITY],
    /// Whether the first argument may name an object, and so may have a `Module:` prefix.
    pub takes_name: bool,
    /// Whether a slot index of 0 makes the value a shelf's whole contents.
    pub takes_slots: bool,
    /// The core's equivalent call for a shelf that is named by an atom.
    pub slot_operation: Option<SlotOperation>,
    pub enumerates: bool,
    /// Takes over if the name is a reference's, or if a record predicate needs its slow form.
    pub fallback: Option<PrologPredicate>,
    /// Takes over if the last argument is one of SWI-Prolog's own database references.
    pub system_predicate: Option<PrologPredicate>,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub enum Body {
    Builtin(&'static Builtin),
    Record(&'static RecordBuiltin),
    Internal(InternalFunction),
}

/// What a predicate does with an argument, which determines how much of it is converted.
#[derive(Clone, Copy)]
pub enum Role {
    /// A key, a name, a number or another term that the core inspects.
    Key,
    /// A variable's name or an array element, for an operation that the core has by indices too.
    Element(ElementOperation),
    /// A record's key, of which only the name and arity matter.
    RecordKey,
    /// Any term. It only matters whether it is one of our handles.
    HandleTest,
    /// A term to store.
    Value,
    /// A term to store in each slot of a shelf.
    SlotInitializer,
    /// A shelf's contents.
    Slots,
    Declaration,
    /// A term to compare with the stored value.
    Expected(ComparisonPurpose),
    /// Only unified with a result.
    Output,
    /// Unified with a record's entries. The core does not inspect it.
    Pattern,
    /// The timeout of a wait. The fast form replaces a valid one with 0.
    Timeout,
}

#[derive(Clone, Copy)]
pub enum ElementOperation {
    Get,
    Set,
    Increment,
    Decrement,
    Add,
}

#[derive(Clone, Copy)]
pub enum SlotOperation {
    Get,
    Set,
}

/// Why a stored value is compared with an argument.
#[derive(Clone, Copy)]
pub enum ComparisonPurpose {
    /// To change it if it is identical. `getter` reads it, given the arguments before that one.
    TestAndSet { getter: &'static Builtin },
    /// To wait for another value. Such a wait may fail before its timeout.
    Wait,
}

impl Role {
    pub const fn is_output(self) -> bool {
        matches!(self, Self::Output | Self::Pattern)
    }

    /// Returns the role of the input argument at `index` of `name/arity`.
    const fn for_input(name: &str, arity: usize, index: usize) -> Self {
        match (name.as_bytes(), index) {
            (b"getval", 0) => Self::Element(ElementOperation::Get),
            (b"setval", 0) => Self::Element(ElementOperation::Set),
            (b"incval", 0) => Self::Element(ElementOperation::Increment),
            (b"decval", 0) => Self::Element(ElementOperation::Decrement),
            (b"addval", 0) => Self::Element(ElementOperation::Add),
            (b"shelf_create", 0) if arity == 2 => Self::Slots,
            (b"is_handle", 0) => Self::HandleTest,
            (b"shelf_create", 1) => Self::SlotInitializer,
            (b"get_digest", 0)
            | (b"setval" | b"bag_enter", 1)
            | (b"swapval" | b"test_and_setval" | b"setval_if_lower" | b"setval_if_higher", 2)
            | (b"shelf_set" | b"xset" | b"store_set" | b"store_insert", 2)
            | (b"shelf_test_and_set" | b"store_update" | b"store_test_and_set", 3)
            | (b"store_if_lower" | b"store_if_higher", 3) => Self::Value,
            (b"local" | b"global", 0) | (b"check_declaration", 1) => Self::Declaration,
            (b"test_and_setval", 1)
            | (b"shelf_test_and_set" | b"store_test_and_set" | b"store_test_and_delete", 2) => {
                Self::Expected(ComparisonPurpose::TestAndSet { getter: find_getter(name) })
            }
            (b"getval_wait", 1) | (b"shelf_wait", 2) => Self::Expected(ComparisonPurpose::Wait),
            _ => Self::Key,
        }
    }
}

/// Returns the built-in that reads the value that the built-in `name` compares or sets.
const fn find_getter(name: &str) -> &'static Builtin {
    let mut index = 0;
    loop {
        let builtin = Builtin::nth(index).expect("the getter is a built-in");
        match (builtin.name().as_bytes(), name.as_bytes()) {
            (b"getval", b"test_and_setval")
            | (b"getref", b"getref" | b"setref" | b"swapref")
            | (b"shelf_get", b"shelf_test_and_set")
            | (b"store_get", b"store_test_and_set" | b"store_test_and_delete") => return builtin,
            _ => index += 1,
        }
    }
}

type InternalFunction = fn(&mut Engine, &[Term]) -> Result<Outcome>;

const INTERNAL_PREDICATES: &[Predicate] = &[
    Predicate::internal("erase_module", 1, erase_module),
    Predicate::internal("check_declaration", 2, check_declaration),
    Predicate::internal("take_warnings", 1, take_warnings).with_last_output(),
    Predicate::internal("register_reference_name", 1, references::register_name),
    Predicate::internal("get_digest", 2, get_digest).with_last_output(),
    Predicate::internal("resolve_element", 2, resolve_element).with_last_output(),
    Predicate::internal("get_monotonic_time", 1, signals::get_monotonic_time).with_last_output(),
    Predicate::internal("has_feature", 1, has_feature),
    #[cfg(feature = "faults")]
    Predicate::internal("create_faulty_handle", 2, crate::faults::create_handle).with_last_output(),
];

/// Returns the predicate at `index`: the internal ones come first, then the core's built-ins, then
/// its record built-ins, each followed by its slow form if it has one.
pub const fn nth(mut index: usize) -> Option<Predicate> {
    if index < INTERNAL_PREDICATES.len() {
        return Some(INTERNAL_PREDICATES[index]);
    }
    index -= INTERNAL_PREDICATES.len();
    let mut builtin_count = 0;
    while let Some(builtin) = Builtin::nth(builtin_count) {
        if index == builtin_count {
            return Some(Predicate::from_builtin(builtin));
        }
        builtin_count += 1;
    }
    index -= builtin_count;
    let mut record_index = 0;
    while let Some(builtin) = RecordBuiltin::nth(record_index) {
        let fast_form = Predicate::from_record_builtin(builtin);
        match (index, fast_form.fallback.is_some()) {
            (0, _) => return Some(fast_form),
            (1, true) => return Some(fast_form.to_slow_form()),
            (_, has_slow_form) => index -= 1 + has_slow_form as usize,
        }
        record_index += 1;
    }
    None
}

const fn delegate_to(module: &'static CStr, name: &'static CStr) -> Option<PrologPredicate> {
    Some(PrologPredicate { module, name })
}

impl Predicate {
    const fn new(module: &'static CStr, name: &'static str, arity: usize, body: Body) -> Self {
        let (mut roles, mut index) = ([Role::Key; MAX_ARITY], 0);
        while index < arity {
            roles[index] = Role::for_input(name, arity, index);
            index += 1;
        }
        Self {
            module,
            name,
            arity,
            roles,
            takes_name: true,
            takes_slots: false,
            slot_operation: None,
            enumerates: false,
            fallback: None,
            system_predicate: None,
            body,
        }
    }

    const fn internal(name: &'static str, arity: usize, function: InternalFunction) -> Self {
        Self::new(INTERNAL_MODULE, name, arity, Body::Internal(function))
    }

    const fn with_last_output(mut self) -> Self {
        self.roles[self.arity - 1] = Role::Output;
        self
    }

    const fn from_builtin(builtin: &'static Builtin) -> Self {
        let mut predicate =
            Self::new(MAIN_MODULE, builtin.name(), builtin.arity(), Body::Builtin(builtin));
        predicate.enumerates = builtin.enumerates();
        let mut index = 0;
        while index < predicate.arity {
            if builtin.is_output(index) {
                predicate.roles[index] = Role::Output;
            }
            index += 1;
        }
        match predicate.name.as_bytes() {
            b"local" | b"global" | b"make_local_array" | b"make_array" | b"erase_array" => {
                predicate.module = INTERNAL_MODULE
            }
            b"name_to_handle" | b"getval_wait" | b"shelf_wait" => {
                predicate.module = INTERNAL_MODULE
            }
            b"stored_keys" | b"stored_keys_and_values" => predicate.module = INTERNAL_MODULE,
            // These only return the name of the global variable that holds the reference.
            b"getref" | b"setref" | b"swapref" => {
                predicate.module = INTERNAL_MODULE;
                predicate.body = Body::Builtin(find_getter(predicate.name));
                predicate.roles[1] = Role::Output;
            }
            b"getval" => predicate.fallback = delegate_to(MAIN_MODULE, c"getref"),
            b"setval" => predicate.fallback = delegate_to(MAIN_MODULE, c"setref"),
            [b'b', b'a', b'g', ..]
            | b"shelf_create"
            | b"store_create"
            | b"is_handle"
            | b"handle_close" => predicate.takes_name = false,
            b"shelf_get" => predicate.slot_operation = Some(SlotOperation::Get),
            b"shelf_set" => {
                (predicate.takes_slots, predicate.slot_operation) = (true, Some(SlotOperation::Set))
            }
            b"xset" => predicate.takes_slots = true,
            _ => {}
        }
        predicate
    }

    const fn from_record_builtin(builtin: &'static RecordBuiltin) -> Self {
        let mut predicate =
            Self::new(RECORDS_MODULE, builtin.name(), builtin.arity(), Body::Record(builtin));
        predicate.enumerates = builtin.enumerates();
        predicate.roles[0] = if builtin.is_output(0) { Role::Output } else { Role::RecordKey };
        predicate.roles[1] = if builtin.is_output(1) { Role::Pattern } else { Role::Value };
        predicate.roles[2] = if builtin.is_output(2) { Role::Output } else { Role::Key };
        match (predicate.name.as_bytes(), predicate.arity) {
            (b"record_create", _) => predicate.takes_name = false,
            (b"referenced_record", _) => {
                (predicate.takes_name, predicate.roles[0]) = (false, Role::Key)
            }
            (b"erase", 1) => {
                (predicate.takes_name, predicate.roles[0]) = (false, Role::Key);
                predicate.system_predicate = delegate_to(c"system", c"erase");
            }
            (b"recorded", 3) => predicate.system_predicate = delegate_to(c"system", c"recorded"),
            (b"recorded_list", _) => predicate.roles[1] = Role::Output,
            (b"recordedchk" | b"local_record", _) => predicate.module = INTERNAL_MODULE,
            (b"erase_all", 2) => {
                predicate.fallback = delegate_to(RECORDS_MODULE, c"erase_all_slow")
            }
            (b"erase", 2) => predicate.fallback = delegate_to(RECORDS_MODULE, c"erase_slow"),
            (b"record_wait_remove", _) => {
                predicate.roles[2] = Role::Timeout;
                predicate.fallback = delegate_to(RECORDS_MODULE, c"wait_remove_slow");
            }
            (b"record_wait_append", _) => {
                predicate.roles[2] = Role::Timeout;
                predicate.fallback = delegate_to(RECORDS_MODULE, c"wait_append_slow");
            }
            _ => {}
        }
        predicate
    }

    /// Returns the form that `waiting.pl` calls. Only this form sleeps or calls Prolog.
    const fn to_slow_form(mut self) -> Self {
        self.roles[2] = Role::Key;
        if matches!(self.roles[1], Role::Pattern) {
            self.arity += 2;
            self = self.with_last_output();
        }
        Self { module: INTERNAL_MODULE, fallback: None, ..self }
    }
}

/// `get_digest(+Term, -Digest)`. Variants have the same small integer while their atoms live.
fn get_digest(_: &mut Engine, args: &[Term]) -> Result<Outcome> {
    let hash = StoredTerm::find_in(&args[0]).map_or(0, |stored| stored.summary.hash);
    Ok(Outcome::Unify(1, (hash as i64 >> 8).into()))
}

/// `resolve_element(+Element, -Handle)`.
fn resolve_element(engine: &mut Engine, args: &[Term]) -> Result<Outcome> {
    Ok(Outcome::Unify(1, engine.watch(&args[0])?))
}

/// `erase_module(+Module:_)`.
fn erase_module(engine: &mut Engine, _: &[Term]) -> Result<Outcome> {
    engine.erase_module();
    Ok(Outcome::Succeed)
}

/// `check_declaration(+Scope, +Declaration)` raises the declaration's error, and declares nothing.
fn check_declaration(_: &mut Engine, args: &[Term]) -> Result<Outcome> {
    let scope = Atom::try_from(&args[0])?;
    let declare = Builtin::find(scope.as_str(), 1).expect("Scope is local or global");
    declare.call(&mut Runtime::new().engine(), &args[1..])
}

/// `take_warnings(-Warnings)`, each as `eclipse(Number, Message)`.
fn take_warnings(engine: &mut Engine, _: &[Term]) -> Result<Outcome> {
    let to_term = |warning: Error| {
        Term::compound("eclipse", [warning.number().into(), Term::string(warning.to_string())])
    };
    Ok(Outcome::Unify(0, Term::list(engine.take_warnings().into_iter().map(to_term))))
}

/// `has_feature(+Feature)` tests one of the features of [`host`].
fn has_feature(_: &mut Engine, args: &[Term]) -> Result<Outcome> {
    let is_present = match Atom::try_from(&args[0])?.as_str() {
        "reads_in_place" => host::reads_in_place(),
        "signal_handlers_return" => host::signal_handlers_return(),
        unknown => panic!("unknown feature {unknown}"),
    };
    Ok(if is_present { Outcome::Succeed } else { Outcome::Fail })
}
