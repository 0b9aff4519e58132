//! Converts atoms and functors in both directions, with a cache so that their text is read once.
//!
//! SWI-Prolog's list cell `'[|]'/2` is the core's `'.'/2` and vice versa, except with
//! `--traditional`. Its `[]` is the core's atom `[]`, so its atom `'[]'` needs another spelling in
//! the core: it gains a trailing NUL, as does each atom that would then be confused with it.

use foldhash::HashMap;
use nonlogical::{Atom, Term};

use crate::ffi::{self, CVT_ATOM, Functor, Symbol, TermRef, Word};
use crate::prolog::{PinnedFunctor, PinnedSymbol, get_list_cell_name, get_nil};

/// The approximate number of bytes that a cache may keep alive between calls.
const MAX_RETAINED_BYTES: usize = 256 * 1024;
const BYTES_PER_ENTRY: usize = 128;
const DIRECT_MAPPED_BITS: u32 = 9;

/// Keeps every atom that it has converted, in both forms. A full cache is replaced between calls.
pub struct AtomCache {
    /// A first level for `imported`, whose look-up takes longer than an increment.
    direct_mapped: [Option<(Symbol, Term)>; 1 << DIRECT_MAPPED_BITS],
    imported: HashMap<Symbol, (Atom, PinnedSymbol)>,
    exported: HashMap<Atom, PinnedSymbol>,
    functors: HashMap<(Atom, usize), PinnedFunctor>,
    /// The name of a list cell in the core, and in Prolog.
    list_cell_names: [Atom; 2],
    retained_bytes: usize,
}

impl Default for AtomCache {
    fn default() -> Self {
        let is_traditional = PinnedSymbol::from_text(".").get() == get_list_cell_name();
        Self {
            direct_mapped: [const { None }; _],
            imported: HashMap::default(),
            exported: HashMap::default(),
            functors: HashMap::default(),
            list_cell_names: [".", if is_traditional { "." } else { "[|]" }].map(Atom::new),
            retained_bytes: 0,
        }
    }
}

impl AtomCache {
    /// Returns the atom with this [identity](TermRef::identity), if the first level has it.
    #[inline(always)]
    pub fn get_cached(&self, identity: Word) -> Option<&Term> {
        let (symbol, atom) = self.direct_mapped[get_bucket_index(identity)].as_ref()?;
        (symbol.to_word() == identity).then_some(atom)
    }

    /// Returns `None` for a blob, or for text that is not Unicode. May overwrite `scratch`.
    #[inline(always)]
    pub fn import_borrowed(&mut self, symbol: Symbol, scratch: TermRef) -> Option<&Term> {
        if self.get_cached(symbol.to_word()).is_none() {
            self.fill_bucket(symbol, scratch)?;
        }
        self.direct_mapped[get_bucket_index(symbol.to_word())].as_ref().map(|(_, atom)| atom)
    }

    /// Like [`import_borrowed`](Self::import_borrowed), but clones the atom.
    #[inline(always)]
    pub fn import(&mut self, symbol: Symbol, scratch: TermRef) -> Option<Atom> {
        self.import_borrowed(symbol, scratch)?.as_atom().cloned()
    }

    #[inline(never)]
    fn fill_bucket(&mut self, symbol: Symbol, scratch: TermRef) -> Option<()> {
        let atom = match self.imported.get(&symbol) {
            Some((atom, _)) => atom.clone(),
            None => {
                let atom = read_atom(symbol, scratch)?;
                self.count_entry(&atom);
                self.imported.insert(symbol, (atom.clone(), PinnedSymbol::new(symbol)));
                atom
            }
        };
        self.direct_mapped[get_bucket_index(symbol.to_word())] = Some((symbol, atom.into()));
        Some(())
    }

    /// Imports the `name` of a compound term.
    #[inline(always)]
    pub fn import_name(&mut self, name: Symbol, arity: usize, scratch: TermRef) -> Option<Atom> {
        self.import(name, scratch).map(|name| self.swap_list_cell_names(name, arity))
    }

    #[inline]
    pub fn export(&mut self, atom: &Atom) -> Symbol {
        match self.exported.get(atom) {
            Some(symbol) => symbol.get(),
            None => self.export_slow(atom),
        }
    }

    fn export_slow(&mut self, atom: &Atom) -> Symbol {
        let symbol = match atom.as_str() {
            "[]" => PinnedSymbol::new(get_nil()),
            text if is_nil_with_padding(text) => PinnedSymbol::from_text(&text[..text.len() - 1]),
            text => PinnedSymbol::from_text(text),
        };
        self.count_entry(atom);
        self.exported.entry(atom.clone()).or_insert(symbol).get()
    }

    pub fn export_functor(&mut self, name: &Atom, arity: usize) -> Functor {
        let key = (name.clone(), arity);
        if let Some(functor) = self.functors.get(&key) {
            return functor.get();
        }
        let prolog_name = self.swap_list_cell_names(name.clone(), arity);
        let functor = PinnedFunctor::new(self.export(&prolog_name), arity);
        self.count_entry(name);
        self.functors.entry(key).or_insert(functor).get()
    }

    /// Returns `true` if `name/arity` is a list cell in the core or in Prolog.
    #[inline(always)]
    pub fn is_list_cell(&self, name: &Atom, arity: usize) -> bool {
        arity == 2 && self.list_cell_names.contains(name)
    }

    #[inline(always)]
    fn swap_list_cell_names(&self, name: Atom, arity: usize) -> Atom {
        match &self.list_cell_names {
            [found, other] | [other, found] if arity == 2 && *found == name => other.clone(),
            _ => name,
        }
    }

    fn count_entry(&mut self, atom: &Atom) {
        self.retained_bytes += BYTES_PER_ENTRY + atom.as_str().len();
    }

    pub fn is_full(&self) -> bool {
        self.retained_bytes > MAX_RETAINED_BYTES
    }
}

/// Fibonacci hashing, which assumes nothing about the bits of `identity`.
#[inline(always)]
fn get_bucket_index(identity: Word) -> usize {
    identity.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (Word::BITS - DIRECT_MAPPED_BITS)
}

fn read_atom(symbol: Symbol, scratch: TermRef) -> Option<Atom> {
    if symbol == get_nil() {
        return Some(Atom::new("[]"));
    }
    ffi::PL_put_atom(scratch, symbol);
    let text = scratch.get_text(CVT_ATOM)?;
    Some(if is_nil_with_padding(&text) { format!("{text}\0").into() } else { Atom::new(&text) })
}

/// Returns `true` if `text` is `[]` followed by zero or more NULs.
fn is_nil_with_padding(text: &str) -> bool {
    text.trim_end_matches('\0') == "[]"
}
