//! Converts a call's arguments to keys and to stored values. `export` converts them back.
//!
//! The core gets in its own representation what it may inspect: a short constant, a variable, the
//! number of a pair `Cost-Payload`, or a [flat](import::import_flat) term. Any other value becomes
//! a [`StoredTerm`], usually one record. But a record duplicates a constant at each occurrence, and
//! keeps a handle's blob alive until the record's own object has been collected. The analysis
//! detects such terms, and they are converted node by node.

use nonlogical::{Atom, Term};

use crate::analysis::{
    self, ATTRIBUTES, CYCLES, HANDLES, LONG_CONSTANTS, Summary, TermAnalyzer, VARIABLES,
};
use crate::atoms::AtomCache;
use crate::error::CallError;
use crate::ffi::TermRef;
use crate::import::{self, Importer, import_leaf, make_functor_error};
use crate::reader::{Kind, Node, TermReader, Visitor, read_term};
use crate::stored::{RecordedTerm, Representation, StoredTerm, TermPrefix};

/// The total capacity that the buffers keep between calls.
const MAX_RETAINED_CAPACITY: usize = 4096;
/// The number of arguments in a [`TermPrefix`].
const MAX_PREFIX_ARGS: usize = 128;

/// How many copies of a value an object will hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Copies {
    One,
    /// One in each slot of a shelf. They must share their ground subterms.
    Many,
}

#[derive(Default)]
pub struct Converter {
    pub atoms: AtomCache,
    // Buffers that each call empties again, so that a small term allocates only its copy.
    summaries: Vec<Summary>,
    analysis_path: analysis::Path,
    import_path: import::Path,
    argument_stack: Vec<Term>,
}

impl Converter {
    /// Imports a whole key, name or number, for the core to inspect.
    #[inline(never)]
    pub fn import(&mut self, term: TermRef) -> Result<Term, CallError> {
        let kind = term.kind();
        if kind != Kind::Compound {
            return import_leaf(&mut self.atoms, term, kind, TermRef::new()?);
        }
        // SAFETY: an importer allocates nothing on the stacks.
        let result = unsafe {
            read_term!(term, |reader| {
                let mut importer =
                    Importer::new(&mut self.atoms, &mut self.argument_stack, reader, None);
                reader.fold(&mut importer, &mut self.import_path, reader.root())
            })
        };
        self.reset_buffers();
        result
    }

    pub fn summarize(&mut self, term: TermRef) -> Result<Summary, CallError> {
        let path = &mut self.analysis_path;
        // SAFETY: an analyzer allocates nothing on the stacks.
        let result = unsafe {
            read_term!(term, |reader| TermAnalyzer::new(reader).summarize(reader.root(), path))
        };
        self.reset_buffers();
        result
    }

    /// Imports a term to store.
    pub fn import_value(&mut self, term: TermRef, copies: Copies) -> Result<Term, CallError> {
        let has_cost = term.is_pair()
            && matches!(term.get_arg(1)?.kind(), Kind::Integer(_) | Kind::BigNumber | Kind::Float);
        self.import_values(term, has_cost.then(|| (Atom::new("-"), 2)), copies)
    }

    /// Imports a shelf's contents, of which each argument is a value.
    pub fn import_slots(&mut self, term: TermRef) -> Result<Term, CallError> {
        if term.kind() != Kind::Compound {
            return self.import(term);
        }
        let functor = self.import_functor(term)?;
        self.import_values(term, Some(functor), Copies::One)
    }

    /// Imports `term` as one value, or, given its `functor`, as a compound term of values.
    fn import_values(
        &mut self,
        term: TermRef,
        functor: Option<(Atom, usize)>,
        copies: Copies,
    ) -> Result<Term, CallError> {
        let arity = functor.as_ref().map(|&(_, arity)| arity);
        // SAFETY: `push_values` allocates nothing on the stacks.
        let result = unsafe { read_term!(term, |reader| self.push_values(reader, arity, copies)) };
        let result = result.map(|()| match functor {
            Some((name, _)) => Term::compound(name, self.argument_stack.drain(..)),
            None => self.argument_stack.swap_remove(0),
        });
        self.reset_buffers();
        result
    }

    /// Pushes the value of the root, or those of its `arity` arguments, which share large subterms.
    #[inline(always)]
    fn push_values(
        &mut self,
        reader: &impl TermReader,
        arity: Option<usize>,
        copies: Copies,
    ) -> Result<(), CallError> {
        let get_node = |index: usize| -> Result<Node, CallError> {
            arity.map_or(Ok(reader.root()), |_| reader.arg(reader.root(), index + 1))
        };
        let mut analyzer = TermAnalyzer::new(reader);
        self.summaries.clear();
        for index in 0..arity.unwrap_or(1) {
            self.summaries.push(analyzer.summarize(get_node(index)?, &mut self.analysis_path)?);
        }
        let mut importer =
            Importer::new(&mut self.atoms, &mut self.argument_stack, reader, Some(&analyzer));
        for (index, &summary) in self.summaries.iter().enumerate() {
            let node = get_node(index)?;
            let core_term = match reader.kind(node) {
                Kind::Compound | Kind::Attributed => None,
                Kind::String if summary.has_any(LONG_CONSTANTS) => None,
                kind @ (Kind::String | Kind::Symbol(_)) => {
                    let (term, scratch) = (reader.term_ref(node), reader.scratch());
                    CallError::skip_unconvertible(import_leaf(importer.atoms, term, kind, scratch))?
                }
                _ => importer.try_leaf(node)?,
            };
            if let Some(term) = core_term {
                importer.argument_stack.push(term);
                continue;
            }
            let needs_nodes = summary.has_any(HANDLES)
                || analyzer.duplicated_cells > analyzer.compound_cells / 2
                || copies == Copies::Many && summary.has_any(VARIABLES) && summary.is_large();
            let representation = if needs_nodes && !summary.has_any(CYCLES | ATTRIBUTES) {
                Representation::Nodes(reader.fold(&mut importer, &mut self.import_path, node)?)
            } else {
                Representation::Recorded(RecordedTerm::new(reader.term_ref(node))?)
            };
            let prefix = summary.is_large().then(|| TermPrefix::new(reader, node, MAX_PREFIX_ARGS));
            let (prefix, cell_count) = (prefix.transpose()?.map(Box::new), analyzer.total_cells());
            let stored = StoredTerm { representation, summary, cell_count, prefix };
            importer.argument_stack.push(stored.into());
        }
        Ok(())
    }

    fn import_functor(&mut self, term: TermRef) -> Result<(Atom, usize), CallError> {
        let (name, arity) = term.get_name_and_arity();
        let name = self.atoms.import_name(name, arity, TermRef::new()?);
        Ok((name.ok_or_else(|| make_functor_error(term))?, arity))
    }

    #[inline(always)]
    fn reset_buffers(&mut self) {
        let Self { summaries, analysis_path, import_path, argument_stack, .. } = self;
        argument_stack.clear();
        let capacity =
            analysis_path.capacity() + import_path.capacity() + argument_stack.capacity();
        if capacity > MAX_RETAINED_CAPACITY {
            (*summaries, *analysis_path, *import_path, *argument_stack) = Default::default();
        }
    }

    /// Imports only the name and arity of a compound term, with new variables as its arguments.
    pub fn import_shallow(&mut self, term: TermRef) -> Result<Term, CallError> {
        match term.kind() {
            Kind::Variable | Kind::Attributed => Ok(Term::var()),
            Kind::Compound => {
                let (name, arity) = self.import_functor(term)?;
                Ok(Term::compound(name, (0..arity).map(|_| Term::var())))
            }
            _ => self.import(term),
        }
    }

    /// Imports an output argument, which may be any term.
    pub fn import_output(&mut self, term: TermRef) -> Result<Term, CallError> {
        let shallow = CallError::skip_unconvertible(self.import_shallow(term))?;
        shallow.map_or_else(|| self.import_value(term, Copies::One), Ok)
    }

    /// Imports one declaration, whose initial value is stored.
    pub fn import_declaration(&mut self, term: TermRef) -> Result<Term, CallError> {
        let shallow = self.import_shallow(term)?;
        let Some((kind, [_, _])) = shallow.functor() else { return self.import(term) };
        let initial = term.get_arg(2)?;
        let initial = match kind.as_str() {
            "shelf" => self.import_slots(initial)?,
            "variable" => self.import_value(initial, Copies::One)?,
            // The core rejects an initial value with variables, so it must see them.
            "reference" if initial.is_ground() => self.import_value(initial, Copies::One)?,
            _ => self.import(initial)?,
        };
        Ok(Term::compound(kind, [self.import(term.get_arg(1)?)?, initial]))
    }
}
