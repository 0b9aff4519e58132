//! Converts a call's arguments to the core's terms.

use std::mem::{self, MaybeUninit};
use std::{ptr, slice};

use nonlogical::{Atom, Term, View};
use num_bigint::Sign;

use crate::context::Context;
use crate::converter::{Converter, Copies};
use crate::error::CallError;
use crate::ffi::{Symbol, TermRef};
use crate::import::import_flat;
use crate::predicates::Role;
use crate::reader::Kind;
use crate::{blobs, elements};

/// The converted arguments, of which some are borrowed. Cloning a name or a handle would update a
/// reference count, which costs as much as the increment that the call is for.
pub struct Arguments<'a> {
    /// Stored outside the struct, so that the other fields can stay in registers.
    slots: &'a mut [MaybeUninit<Term>],
    len: usize,
    /// A bit for each argument that must be dropped.
    owned_mask: u8,
    /// A bit for each output that is a variable without attributes.
    unbound_mask: u8,
    /// Whether the first term is only an array's name, and [`Context::indices`] has the indices.
    pub has_indices: bool,
}

impl<'a> Arguments<'a> {
    pub fn new(slots: &'a mut [MaybeUninit<Term>]) -> Self {
        Self { slots, len: 0, owned_mask: 0, unbound_mask: 0, has_indices: false }
    }

    pub fn terms(&self) -> &[Term] {
        // SAFETY: `push` has initialized `len` slots. The context or a blob keeps each borrowed term
        // alive until the call returns.
        unsafe { slice::from_raw_parts(self.slots.as_ptr().cast(), self.len) }
    }

    /// Returns `true` if the argument at `index` is an output, and a variable without attributes.
    #[inline(always)]
    pub fn is_unbound_output(&self, index: usize) -> bool {
        self.unbound_mask & 1 << index != 0
    }

    /// Converts the next argument. A name comes with its `module`, which a qualifier replaces.
    #[inline(always)]
    pub fn push(
        &mut self,
        context: &mut Context,
        arg: TermRef,
        role: Role,
        mut module: Option<&mut Symbol>,
    ) -> Result<(), CallError> {
        let Context { converter, indices, unbound, .. } = context;
        let (index, slot) = (self.len, &mut self.slots[self.len]);
        // Most arguments are cached atoms, small integers and variables.
        let identity = arg.identity();
        if !role.is_output()
            && let Some(atom) = converter.atoms.get_cached(identity)
        {
            *slot = copy_without_cloning(atom);
            self.len += 1;
            return Ok(());
        }
        match (arg.kind_with_identity(identity), role) {
            (Kind::Variable, Role::Output | Role::Pattern) => {
                self.unbound_mask |= 1 << index;
                *slot = copy_without_cloning(unbound);
            }
            (_, Role::Pattern) => *slot = copy_without_cloning(unbound),
            (Kind::Integer(value), _) => *slot = MaybeUninit::new(value.into()),
            (Kind::Compound, Role::Element(_))
                if let Some(module) = &mut module
                    && let Some(name) =
                        elements::parse(&mut converter.atoms, arg, indices, module)? =>
            {
                self.has_indices = true;
                *slot = copy_without_cloning(name);
            }
            _ => self.owned_mask |= u8::from(convert(converter, slot, arg, role, module)?) << index,
        }
        self.len += 1;
        Ok(())
    }

    /// Replaces a positive timeout at `index` with 0, and returns `true` if it did.
    #[inline(always)]
    pub fn clear_timeout(&mut self, index: usize) -> bool {
        let is_positive = match self.terms()[index].view() {
            View::Atom(atom) => *atom == Atom::new("block"),
            View::Integer(seconds) => seconds > 0,
            View::Float(seconds) => seconds > 0.0,
            View::BigInteger(seconds) => seconds.sign() == Sign::Plus,
            _ => false,
        };
        if is_positive {
            let timeout = mem::replace(&mut self.slots[index], MaybeUninit::new(0.into()));
            if self.owned_mask & 1 << index != 0 {
                // SAFETY: the term is owned, and its slot now holds another.
                drop(unsafe { timeout.assume_init() });
            }
        }
        is_positive
    }
}

impl Drop for Arguments<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        for index in (0..self.len).filter(|index| self.owned_mask & 1 << index != 0) {
            // SAFETY: the term is owned, and is not used again.
            unsafe { self.slots[index].assume_init_drop() };
        }
    }
}

/// Initializes `slot`. Returns `true` if it owns its term, and `false` if it borrows from a blob.
#[inline(never)]
fn convert(
    converter: &mut Converter,
    slot: &mut MaybeUninit<Term>,
    mut arg: TermRef,
    role: Role,
    module: Option<&mut Symbol>,
) -> Result<bool, CallError> {
    let mut kind = arg.kind();
    if kind == Kind::Compound
        && let Some(term) = import_flat(&mut converter.atoms, arg)?
    {
        slot.write(term);
        return Ok(true);
    }
    if let (Kind::Compound, Some(module)) = (kind, module) {
        arg = arg.strip_module(module)?;
        kind = arg.kind();
    }
    if let Kind::Symbol(symbol) = &kind
        && let Some(handle) = blobs::get_handle(symbol)
    {
        *slot = copy_without_cloning(handle);
        return Ok(false);
    }
    slot.write(match role {
        _ if kind == Kind::Float => arg.get_float().into(),
        Role::Key | Role::Element(_) | Role::Timeout => converter.import(arg)?,
        Role::HandleTest => Term::var(),
        Role::RecordKey => converter.import_shallow(arg)?,
        Role::Value => converter.import_value(arg, Copies::One)?,
        Role::SlotInitializer => converter.import_value(arg, Copies::Many)?,
        Role::Slots => converter.import_slots(arg)?,
        Role::Declaration => converter.import_declaration(arg)?,
        // `comparison` compares what the core cannot, which a variable marks.
        Role::Expected(_)
            if matches!(kind, Kind::Symbol(_) | Kind::BigNumber | Kind::Pointer(_)) =>
        {
            CallError::skip_unconvertible(converter.import(arg))?.unwrap_or_else(Term::var)
        }
        Role::Expected(_) => Term::var(),
        Role::Output | Role::Pattern => converter.import_output(arg)?,
    });
    Ok(true)
}

#[inline(always)]
fn copy_without_cloning(term: &Term) -> MaybeUninit<Term> {
    // SAFETY: this only copies bytes, and the copy is never dropped.
    unsafe { ptr::from_ref(term).cast::<MaybeUninit<Term>>().read() }
}
