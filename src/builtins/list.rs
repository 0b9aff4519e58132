//! What the two lists of built-ins share: the syntax of a table, and the methods for hosts.

use crate::engine::Engine;
use crate::error::{Error, ErrorKind, Result};
use crate::term::Term;

pub(super) struct Signature {
    pub(super) name: &'static str,
    /// For each argument, whether it is an output.
    pub(super) outputs: &'static [bool],
    pub(super) enumerates: bool,
}

impl Signature {
    /// Resets the engine's per-call state, and checks the number of `args`.
    #[inline]
    pub(super) fn begin(&self, engine: &mut Engine, args: &[Term]) -> Result<()> {
        engine.clear_used_reference();
        if args.len() == self.outputs.len() { Ok(()) } else { Err(self.arity_error(args.len())) }
    }

    #[cold]
    fn arity_error(&self, arg_count: usize) -> Error {
        let (name, arity) = (self.name, self.outputs.len());
        let message = format!("{name}/{arity} was called with {arg_count} arguments");
        Error::new(ErrorKind::UnknownGoal, Term::indicator(&name.into(), arg_count), message)
    }
}

/// Defines a `TABLE` from rows of the form `name(Arguments) => outcome`. An output is marked
/// `argument: out`, and a built-in that enumerates `name(Arguments): nondet`. A row may end with its
/// cost in a query: `before: cost`, and `after: |result| cost`. A table of `records` has no costs.
macro_rules! table {
    (@marked) => { false };
    (@marked out) => { true };
    (@marked nondet) => { true };
    (@or $default:expr) => { $default };
    (@or $default:expr, $given:expr) => { $given };
    (@signature $name:ident($($arg:ident $(: $out:ident)?),*) $(: $nondet:ident)?) => {
        crate::builtins::Signature {
            name: stringify!($name),
            outputs: &[$(table!(@marked $($out)?)),*],
            enumerates: table!(@marked $($nondet)?),
        }
    };
    (@with $args:ident($($arg:ident)*), $body:expr) => {{
        let [$($arg),*] = $args else { unreachable!("checked by `call`") };
        let _ = ($($arg,)*);
        $body
    }};
    ($engine:ident, $has_space:ident; $(
        $name:ident($($arg:ident $(: $out:ident)?),*) $(: $nondet:ident)? => $outcome:expr
        $(, before: $before:expr)? $(, after: $after:expr)?;
    )*) => {
        pub(in crate::builtins) const TABLE: &[crate::Builtin] = &[$(crate::Builtin {
            signature: table!(@signature $name($($arg $(: $out)?),*) $(: $nondet)?),
            function: |$engine, args, mut $has_space| {
                let _ = (&$engine, &mut $has_space);
                table!(@with args($($arg)*), Ok($outcome))
            },
            cost_before: |args| table!(@with args($($arg)*), table!(@or 0 $(, $before)?)),
            cost_after: |args, result| {
                table!(@with args($($arg)*), table!(@or |_| 0 $(, $after)?)(result))
            },
        }),*];
    };
    (records: $engine:ident, $unifies:ident; $(
        $name:ident($($arg:ident $(: $out:ident)?),*) $(: $nondet:ident)? => $outcome:expr;
    )*) => {
        const TABLE: &[crate::RecordBuiltin] = &[$(crate::RecordBuiltin {
            signature: table!(@signature $name($($arg $(: $out)?),*) $(: $nondet)?),
            function: |$engine, args, $unifies| {
                let _ = (&$engine, &$unifies);
                table!(@with args($($arg)*), Ok(crate::RecordOutcome::from($outcome)))
            },
        }),*];
    };
}
pub(super) use table;

/// Defines the methods by which a host registers the built-ins in `$tables`.
macro_rules! list_of_builtins {
    ($builtin:ident, $tables:expr) => {
        impl $builtin {
            /// Returns every built-in of this type. The order may change between releases.
            pub fn all() -> impl Iterator<Item = &'static Self> {
                $tables.iter().copied().flatten()
            }

            /// Returns the built-in at `index` in [`all`](Self::all), for a host that compiles a
            /// function for each.
            pub const fn nth(mut index: usize) -> Option<&'static Self> {
                let mut tables: &[&[Self]] = $tables;
                while let [table, rest @ ..] = tables {
                    if index < table.len() {
                        return Some(&table[index]);
                    }
                    (index, tables) = (index - table.len(), rest);
                }
                None
            }

            /// Returns the built-in `name/arity`.
            pub fn find(name: &str, arity: usize) -> Option<&'static Self> {
                Self::all().find(|builtin| builtin.arity() == arity && builtin.name() == name)
            }

            /// Returns the predicate's name.
            pub const fn name(&self) -> &'static str {
                self.signature.name
            }

            /// Returns the number of arguments.
            #[inline]
            pub const fn arity(&self) -> usize {
                self.signature.outputs.len()
            }

            /// Returns `true` if the argument at `position`, from 0, is only unified with a result.
            ///
            /// The built-in inspects only such an argument's functor and keeps none of it, so a
            /// host may pass new variables as a compound term's arguments. It never inspects a term
            /// that a record's entries are unified with, so a new variable suffices for that.
            #[inline]
            pub const fn is_output(&self, position: usize) -> bool {
                position < self.arity() && self.signature.outputs[position]
            }

            /// Returns `true` if the outcome can be [`Outcome::Solutions`] or
            /// [`RecordOutcome::Entries`], for a host that must know that at registration.
            pub const fn enumerates(&self) -> bool {
                self.signature.enumerates
            }
        }

        impl std::fmt::Debug for $builtin {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(formatter, "{}/{}", self.name(), self.arity())
            }
        }
    };
}
pub(super) use list_of_builtins;
