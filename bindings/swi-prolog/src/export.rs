//! Converts the core's terms to Prolog's, at any depth, in time linear in their size in memory.

use std::collections::HashMap;
use std::{mem, ptr};

use foldhash::fast::FixedState;
use nonlogical::{Compound, Handle, RecordEntry, Term, Var, View};

use crate::analysis::{MIN_SHARED_CELLS, VARIABLES};
use crate::atoms::AtomCache;
use crate::ffi::{self, Functor, PendingException, TermRef};
use crate::import::{FunctorObject, PointerInteger};
use crate::prolog::TermRefs;
use crate::stored::{Representation, StoredTerm};
use crate::{blobs, numbers};

/// Returns a new reference to a copy of `term`, with new variables.
pub fn export_term(atoms: &mut AtomCache, term: &Term) -> Result<TermRef, PendingException> {
    let target = TermRef::new()?;
    if let Some(StoredTerm { representation: Representation::Recorded(record), .. }) =
        term.as_object()
    {
        return record.copy_to(target).map(|()| target);
    }
    let mut exporter = Exporter {
        atoms,
        ground_memo: Memo::default(),
        nonground_memo: Memo::default(),
        unmemoized_cells: 0,
        min_shared_cells: MIN_SHARED_CELLS,
    };
    exporter.put_term(term, target).map(|()| target)
}

type Memo = HashMap<MemoKey, TermRef, FixedState>;

#[derive(PartialEq, Eq, Hash)]
enum MemoKey {
    Variable(Var),
    Address(*const ()),
}

/// Writes each reference once, so a memoized reference stands for its subterm from then on.
struct Exporter<'a> {
    atoms: &'a mut AtomCache,
    /// All the stored terms in a result share their ground subterms.
    ground_memo: Memo,
    /// Each stored term has its own variables.
    nonground_memo: Memo,
    /// The cells built so far, apart from those of memoized subterms.
    unmemoized_cells: usize,
    /// The size from which a subterm is memoized.
    min_shared_cells: usize,
}

/// A compound term whose arguments are being exported.
struct PendingCompound<'a> {
    term: &'a Term,
    functor: Functor,
    args: &'a [Term],
    arg_refs: TermRefs,
    target: TermRef,
    exported_count: usize,
    cells_before: usize,
}

impl Exporter<'_> {
    fn put_term(&mut self, root: &Term, target: TermRef) -> Result<(), PendingException> {
        let Some(mut current) = self.put_leaf_or_enter(root, target)? else { return Ok(()) };
        let mut path = Vec::new();
        loop {
            let PendingCompound { term, functor, args, arg_refs, target, .. } = current;
            let index = current.exported_count;
            let Some(arg) = args.get(index) else {
                // SAFETY: `enter` created a reference for each of the functor's arguments.
                unsafe { arg_refs.put_compound(target, functor)? };
                // To the core a pair is ground even if its payload has variables, which must not
                // be shared.
                if !StoredTerm::has_any(term, VARIABLES) {
                    let address = args.as_ptr().cast();
                    self.memoize_if_large(address, term.is_ground(), target, current.cells_before);
                }
                let Some(parent) = path.pop() else { return Ok(()) };
                current = parent;
                continue;
            };
            current.exported_count += 1;
            if let Some(child) = self.put_leaf_or_enter(arg, arg_refs.get(index))? {
                path.push(mem::replace(&mut current, child));
            }
        }
    }

    /// Returns `None` if `target` is complete.
    #[inline(always)]
    fn put_leaf_or_enter<'a>(
        &mut self,
        term: &'a Term,
        target: TermRef,
    ) -> Result<Option<PendingCompound<'a>>, PendingException> {
        match term.view() {
            View::Integer(value) => ffi::PL_put_int64(target, value).check()?,
            View::Float(value) => ffi::PL_put_float(target, value).check()?,
            View::Atom(atom) => ffi::PL_put_atom(target, self.atoms.export(atom)).check()?,
            View::Compound(compound) => return self.enter(term, compound, target),
            _ => self.put_leaf_slow(term, target)?,
        }
        Ok(None)
    }

    #[inline(always)]
    fn enter<'a>(
        &mut self,
        term: &'a Term,
        compound: &'a Compound,
        target: TermRef,
    ) -> Result<Option<PendingCompound<'a>>, PendingException> {
        let args = compound.args();
        let (functor, args) = match args.first().and_then(Term::as_object) {
            Some(FunctorObject(functor)) => (functor.get(), &args[1..]),
            None => (self.atoms.export_functor(compound.name(), args.len()), args),
        };
        if !args.is_empty() && self.put_memoized(args.as_ptr().cast(), target)? {
            return Ok(None);
        }
        let (arg_refs, cells_before) = (TermRefs::new(args.len())?, self.unmemoized_cells);
        self.unmemoized_cells += args.len();
        Ok(Some(PendingCompound {
            term,
            functor,
            args,
            arg_refs,
            target,
            exported_count: 0,
            cells_before,
        }))
    }

    /// Returns `true` if the subterm at `address` was memoized, and `target` now refers to it.
    fn put_memoized(&self, address: *const (), target: TermRef) -> Result<bool, PendingException> {
        let key = MemoKey::Address(address);
        let memoized = self.ground_memo.get(&key).or_else(|| self.nonground_memo.get(&key));
        memoized.map_or(Ok(false), |&term| ffi::PL_put_term(target, term).check().map(|()| true))
    }

    fn memoize_if_large(
        &mut self,
        address: *const (),
        is_ground: bool,
        term: TermRef,
        cells_before: usize,
    ) {
        if self.unmemoized_cells - cells_before >= self.min_shared_cells {
            let memo = if is_ground { &mut self.ground_memo } else { &mut self.nonground_memo };
            memo.insert(MemoKey::Address(address), term);
            self.unmemoized_cells = cells_before;
        }
    }

    fn put_leaf_slow(&mut self, term: &Term, target: TermRef) -> Result<(), PendingException> {
        let address = match (term.view(), term.as_object::<StoredTerm>()) {
            (_, Some(stored)) if stored.summary.has_any(VARIABLES) => {
                return self.put_stored(stored, target);
            }
            (_, Some(stored)) => ptr::from_ref(stored).cast(),
            (View::Var(var), _) => {
                let first = *self.nonground_memo.entry(MemoKey::Variable(var)).or_insert(target);
                return if first == target {
                    Ok(())
                } else {
                    ffi::PL_put_term(target, first).check()
                };
            }
            (View::Handle(handle), _) => return put_handle(handle, target),
            (View::String(text), _) => text.as_ptr().cast(),
            (View::BigInteger(value), _) => ptr::from_ref(value).cast(),
            (View::Rational(value), _) => ptr::from_ref(value).cast(),
            _ => unreachable!("no Prolog term is imported as {term}"),
        };
        if self.put_memoized(address, target)? {
            return Ok(());
        }
        match term.view() {
            View::String(text) => target.put_string(text)?,
            View::BigInteger(value) => numbers::export(target, &[value])?,
            View::Rational(value) => {
                numbers::export(target, &[value.numerator(), value.denominator()])?
            }
            _ => self.put_stored(term.as_object().expect("the leaf is a stored term"), target)?,
        }
        let cells_before = self.unmemoized_cells;
        self.unmemoized_cells += estimate_cell_count(term);
        self.memoize_if_large(address, true, target, cells_before);
        Ok(())
    }

    /// Recurses at most once, because the stored subterms of a stored term are records.
    fn put_stored(&mut self, stored: &StoredTerm, target: TermRef) -> Result<(), PendingException> {
        match &stored.representation {
            Representation::Recorded(record) => record.copy_to(target),
            Representation::Nodes(nodes) => {
                // A large value keeps all its sharing, as it would in a record.
                if stored.summary.is_large() {
                    self.min_shared_cells = 1;
                }
                let outer_memo = mem::take(&mut self.nonground_memo);
                self.put_term(nodes, target)?;
                (self.nonground_memo, self.min_shared_cells) = (outer_memo, MIN_SHARED_CELLS);
                Ok(())
            }
        }
    }
}

fn put_handle(handle: &Handle, target: TermRef) -> Result<(), PendingException> {
    if let Some(&PointerInteger(address)) = handle.downcast_ref() {
        return ffi::PL_put_pointer(target, ptr::with_exposed_provenance_mut(address)).check();
    }
    // The reference to a removed entry keeps the entry's term alive until its blob is collected.
    if blobs::export(handle, target)
        && let Some(entry) = handle.downcast_ref::<RecordEntry>()
    {
        blobs::add_collection_pressure(estimate_cell_count(&entry.term()), TermRef::new()?);
    }
    Ok(())
}

/// Returns the approximate size of `value` on the stacks.
fn estimate_cell_count(value: &Term) -> usize {
    match value.view() {
        View::String(text) => text.len() / 8,
        View::BigInteger(value) => value.bits() as usize / 64,
        View::Rational(value) => {
            (value.numerator().bits() + value.denominator().bits()) as usize / 64
        }
        _ => StoredTerm::find_in(value).map_or(0, |stored| stored.cell_count),
    }
}
