//! Converts Prolog's terms to the core's, node by node, in time linear in their size on the stacks.

use std::collections::HashMap;
use std::ptr;

use foldhash::fast::FixedState;
use nonlogical::{Atom, Handle, Object, Term};

use crate::analysis::{HANDLES, LONG_CONSTANTS, Summary, TermAnalyzer, VARIABLES};
use crate::atoms::AtomCache;
use crate::error::{CallError, Unconvertible};
use crate::ffi::{self, Functor, PendingException, Symbol, TermRef, Word};
use crate::prolog::{PinnedFunctor, get_nil};
use crate::reader::{Ancestor, Kind, Node, TermReader, Visitor};
use crate::stored::{RecordedTerm, Representation, StoredTerm};
use crate::{blobs, numbers};

/// In a key, shared subterms are detected only after this many arguments. A value keeps them all.
const MAX_UNSHARED_ARGS: usize = 256;
/// A longer atom is not worth copying for a value.
const MAX_FLAT_ATOM_BYTES: usize = 32;

pub type Path = Vec<Ancestor<(Atom, usize)>>;

/// The extra first argument of each compound term inside a value.
///
/// It represents names that are not text, such as a dict's. It also keeps the functor from being
/// collected, since the value's hash depends on the functor's word.
pub struct FunctorObject(pub PinnedFunctor);

impl Object for FunctorObject {
    fn kind(&self) -> &'static str {
        "functor"
    }
}

/// The address in a [pointer integer](Kind::Pointer).
pub struct PointerInteger(pub usize);

impl Object for PointerInteger {
    fn kind(&self) -> &'static str {
        "pointer"
    }

    fn identity(&self) -> Option<usize> {
        Some(self.0)
    }
}

/// Imports a compound term of up to three small integers and short atoms, without a traversal.
///
/// Many keys and jobs are such terms. Returns `None` for any other, and for a term named `:`.
#[inline(always)]
pub fn import_flat(atoms: &mut AtomCache, term: TermRef) -> Result<Option<Term>, PendingException> {
    let ((name, arity), scratch) = (term.get_name_and_arity(), TermRef::new()?);
    let name = atoms.import_name(name, arity, scratch).filter(|name| *name != Atom::new(":"));
    let mut import_arg = |position| {
        // SAFETY: `position` is at most the arity.
        unsafe { ffi::_PL_get_arg_sz(position, term, scratch) };
        match scratch.kind() {
            Kind::Integer(value) => Some(Term::from(value)),
            Kind::Symbol(symbol) => match atoms.get_cached(symbol.to_word()) {
                Some(atom) => Some(atom.clone()),
                None => import_short_atom(atoms, symbol, scratch),
            },
            _ => None,
        }
    };
    Ok(name.and_then(|name| match arity {
        1 => Some(Term::compound(name, [import_arg(1)?])),
        2 => Some(Term::compound(name, [import_arg(1)?, import_arg(2)?])),
        3 => Some(Term::compound(name, [import_arg(1)?, import_arg(2)?, import_arg(3)?])),
        _ => None,
    }))
}

#[inline(never)]
fn import_short_atom(atoms: &mut AtomCache, symbol: Symbol, scratch: TermRef) -> Option<Term> {
    let mut length = 0;
    ffi::PL_blob_data(symbol, &mut length, &mut ptr::null_mut());
    (length <= MAX_FLAT_ATOM_BYTES).then(|| atoms.import(symbol, scratch))?.map(Term::from)
}

/// Returns the error for the compound `term`, whose name the core cannot represent.
pub fn make_functor_error(term: TermRef) -> CallError {
    let is_dict = ffi::PL_term_type(term) == ffi::PL_DICT;
    if is_dict { Unconvertible::Dict } else { Unconvertible::NonTextFunctor }.into_error(term)
}

/// Imports `term`, whose `kind` is not compound. May overwrite `scratch`.
pub fn import_leaf(
    atoms: &mut AtomCache,
    term: TermRef,
    kind: Kind,
    scratch: TermRef,
) -> Result<Term, CallError> {
    let make_text_error = || Unconvertible::NonUnicodeText.into_error(term);
    Ok(match kind {
        Kind::Variable => Term::var(),
        Kind::Attributed => return Err(Unconvertible::Attributed.into_error(term)),
        Kind::Integer(value) => value.into(),
        Kind::BigNumber => term.get_int64().map_or_else(|| numbers::import(term), Term::from),
        Kind::Pointer(address) => Handle::new(PointerInteger(address)).into(),
        Kind::Float => term.get_float().into(),
        Kind::String => Term::string(term.get_text(ffi::CVT_STRING).ok_or_else(make_text_error)?),
        Kind::Symbol(blob) if ffi::PL_term_type(term) == ffi::PL_BLOB => blobs::import(blob),
        Kind::Symbol(atom) => atoms.import(atom, scratch).ok_or_else(make_text_error)?.into(),
        Kind::Compound => unreachable!("a compound term is not a leaf"),
    })
}

pub struct Importer<'a, R> {
    pub atoms: &'a mut AtomCache,
    /// The imported arguments of the compound terms on the current path.
    pub argument_stack: &'a mut Vec<Term>,
    reader: &'a R,
    /// The analysis of a value, which is opaque to the core. `None` for a key or a name.
    analyzer: Option<&'a TermAnalyzer<'a, R>>,
    /// How many more cells of a value may be recorded. Subterms may overlap, so this is limited.
    record_budget: usize,
    argument_count: usize,
    /// By identity.
    shared: HashMap<Word, Term, FixedState>,
    variables: HashMap<usize, Term, FixedState>,
    functors: HashMap<Functor, Term, FixedState>,
}

impl<'a, R: TermReader> Importer<'a, R> {
    pub fn new(
        atoms: &'a mut AtomCache,
        argument_stack: &'a mut Vec<Term>,
        reader: &'a R,
        analyzer: Option<&'a TermAnalyzer<'a, R>>,
    ) -> Self {
        argument_stack.clear();
        Self {
            atoms,
            argument_stack,
            reader,
            analyzer,
            record_budget: analyzer.map_or(0, |analyzer| 2 * analyzer.total_cells()),
            argument_count: 0,
            shared: HashMap::default(),
            variables: HashMap::default(),
            functors: HashMap::default(),
        }
    }

    /// Wraps the parts of a value that need no conversion: atoms, strings, and large subterms that
    /// a record stores well.
    fn try_wrap(
        &mut self,
        node: Node,
        kind: Kind,
        identity: Word,
    ) -> Result<Option<Term>, CallError> {
        let Some(analyzer) = self.analyzer else { return Ok(None) };
        let is_recordable = |summary: &Summary| {
            !summary.has_any(VARIABLES | HANDLES | LONG_CONSTANTS)
                && summary.size <= self.record_budget
        };
        let summary = match kind {
            Kind::Symbol(symbol) if symbol != get_nil() => return Ok(Some(blobs::import(symbol))),
            Kind::String => Summary::from_leaf(self.reader, node, kind),
            _ => match analyzer.get_memoized(identity).filter(is_recordable) {
                Some(summary) => {
                    self.record_budget -= summary.size;
                    summary
                }
                None => return Ok(None),
            },
        };
        let representation =
            Representation::Recorded(RecordedTerm::new(self.reader.term_ref(node))?);
        Ok(Some(
            StoredTerm { representation, summary, cell_count: summary.size, prefix: None }.into(),
        ))
    }
}

impl<R: TermReader> Visitor for Importer<'_, R> {
    type Output = Term;
    /// The name, and the index of the first argument in `argument_stack`.
    type State = (Atom, usize);

    #[inline(always)]
    fn try_leaf(&mut self, node: Node) -> Result<Option<Term>, CallError> {
        let (reader, kind) = (self.reader, self.reader.kind(node));
        match kind {
            Kind::Integer(value) => return Ok(Some(value.into())),
            Kind::Variable => {
                let variable = self.variables.entry(reader.variable_id(node)?);
                return Ok(Some(variable.or_insert_with(Term::var).clone()));
            }
            Kind::Attributed | Kind::Float => {
                return import_leaf(self.atoms, reader.term_ref(node), kind, reader.scratch())
                    .map(Some);
            }
            _ => {}
        }
        let identity = reader.identity(node);
        let cached_atom = self.atoms.get_cached(identity).filter(|_| self.analyzer.is_none());
        if let Some(term) = cached_atom.or_else(|| self.shared.get(&identity)) {
            return Ok(Some(term.clone()));
        }
        let term = match self.try_wrap(node, kind, identity)? {
            Some(wrapped) => wrapped,
            None if kind == Kind::Compound => return Ok(None),
            None => import_leaf(self.atoms, reader.term_ref(node), kind, reader.scratch())?,
        };
        self.shared.insert(identity, term.clone());
        Ok(Some(term))
    }

    #[inline(always)]
    fn enter(
        &mut self,
        node: Node,
        functor: Functor,
        arity: usize,
    ) -> Result<Self::State, CallError> {
        let (name, first_index) = (ffi::PL_functor_name(functor), self.argument_stack.len());
        self.argument_count += arity;
        if self.analyzer.is_some() {
            let pin = || Handle::new(FunctorObject(PinnedFunctor::new(name, arity))).into();
            self.argument_stack.push(self.functors.entry(functor).or_insert_with(pin).clone());
            return Ok((Atom::new(""), first_index));
        }
        match self.atoms.import_name(name, arity, self.reader.scratch()) {
            Some(name) => Ok((name, first_index)),
            None => Err(make_functor_error(self.reader.term_ref(node))),
        }
    }

    #[inline(always)]
    fn add_argument(&mut self, _: &mut Self::State, argument: Term) {
        self.argument_stack.push(argument);
    }

    #[inline(always)]
    fn leave(&mut self, (name, first_index): Self::State, identity: Word) -> Term {
        let term = Term::compound(name, self.argument_stack.drain(first_index..));
        if self.analyzer.is_some() || self.argument_count > MAX_UNSHARED_ARGS {
            self.shared.insert(identity, term.clone());
        }
        term
    }
}
