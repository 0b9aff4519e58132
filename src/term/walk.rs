//! Building terms from another representation and back, on the heap instead of the call stack.

use smallvec::SmallVec;

use super::{Atom, HashMap, Term};
use crate::deferred_drop::return_after_drop;
use crate::error::{Error, ErrorKind};

/// What one node of a host's term is. See [`Term::build`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Shape {
    /// A finished term.
    Leaf(Term),
    /// A compound term with this name.
    Compound(Atom),
    /// A compound term with this name and an identity, such as its address. It is built once
    /// however often it occurs, and it is error 5 for it to contain itself.
    Shared(Atom, usize),
}

/// A small term needs no allocation for a walk's stacks.
type Stack<T> = SmallVec<T, 8>;

/// A compound term whose arguments are being built.
struct OpenCompound {
    name: Atom,
    identity: Option<usize>,
    /// The number of nodes that are left to visit once its arguments are done.
    node_count: usize,
    first_arg: usize,
}

impl Term {
    /// Builds a term from a host's own, at any depth.
    ///
    /// `inspect` returns a node's shape, and for a compound term pushes its arguments, first to last,
    /// onto the vector. Nodes are visited depth first, left to right.
    ///
    /// ```
    /// use nonlogical::{Error, Shape, Term};
    ///
    /// let two = Term::build(2, |n, args| {
    ///     if n == 0 {
    ///         return Ok::<_, Error>(Shape::Leaf(Term::from(0)));
    ///     }
    ///     args.push(n - 1);
    ///     Ok(Shape::Compound("s".into()))
    /// })?;
    /// assert_eq!(two.to_string(), "s(s(0))");
    /// # Ok::<_, Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of `inspect`, or error 5 if a [`Shape::Shared`] node contains itself.
    pub fn build<N, E: From<Error>>(
        root: N,
        mut inspect: impl FnMut(N, &mut Vec<N>) -> Result<Shape, E>,
    ) -> Result<Term, E> {
        // `None` marks a node that is still open. The root is open throughout, and is left out so
        // that a flat term needs no table.
        let mut shared = HashMap::<usize, Option<Term>>::default();
        let (mut nodes, mut args) = (Stack::new(), Vec::new());
        let (mut open, mut built) = (Stack::<OpenCompound>::new(), Stack::new());
        let walk = || {
            let mut next = Some(root);
            while let Some(node) = next {
                args.clear();
                let compound = match inspect(node, &mut args)? {
                    Shape::Leaf(term) if open.is_empty() => return Ok(term),
                    Shape::Leaf(term) => Err(term),
                    Shape::Compound(name) => Ok((name, None)),
                    Shape::Shared(name, identity) if open.is_empty() => Ok((name, Some(identity))),
                    Shape::Shared(name, identity) if open[0].identity == Some(identity) => {
                        return Err(cyclic_term_error(name, args.len()).into());
                    }
                    Shape::Shared(name, identity) => match shared.get(&identity) {
                        Some(Some(term)) => Err(term.clone()),
                        Some(None) => return Err(cyclic_term_error(name, args.len()).into()),
                        None => {
                            shared.insert(identity, None);
                            Ok((name, Some(identity)))
                        }
                    },
                };
                match compound {
                    Ok((name, identity)) => {
                        let (node_count, first_arg) = (nodes.len(), built.len());
                        open.push(OpenCompound { name, identity, node_count, first_arg });
                        nodes.extend(args.drain(..).rev());
                    }
                    Err(finished) => built.push(finished),
                }
                while let Some(done) = open.pop_if(|top| top.node_count == nodes.len()) {
                    let term = Term::compound(done.name, built.drain(done.first_arg..));
                    if let Some(identity) = done.identity.filter(|_| !open.is_empty()) {
                        shared.insert(identity, Some(term.clone()));
                    }
                    built.push(term);
                }
                next = nodes.pop();
            }
            Ok(built.pop().expect("the root was built last"))
        };
        return_after_drop(walk(), (inspect, shared, nodes, args, built))
    }

    /// Converts this term to a host's own, at any depth.
    ///
    /// `make` gets each subterm, innermost first, with the results for its arguments. A large
    /// subterm that is shared is converted once and cloned, so time is linear in the term's real size.
    ///
    /// ```
    /// use nonlogical::{Error, Term};
    ///
    /// let depth = |_: &Term, args: &[u32]| Ok::<_, Error>(1 + args.iter().max().unwrap_or(&0));
    /// assert_eq!(Term::list([1, 2]).fold(depth)?, 3);
    /// # Ok::<_, Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of `make`.
    pub fn fold<T: Clone, E>(
        &self,
        mut make: impl FnMut(&Term, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut shared = HashMap::<usize, T>::default();
        let (mut open, mut results) = (Stack::new(), Stack::new());
        let mut term = self;
        let mut walk = || loop {
            match term.as_compound() {
                None if open.is_empty() => return make(term, &[]),
                None => results.push(make(term, &[])?),
                Some(compound) => match shared.get(&compound.address()) {
                    Some(known) => results.push(known.clone()),
                    None => open.push((term, compound, results.len())),
                },
            }
            term = loop {
                let &(parent, compound, first_arg) = open.last().expect("the root is open");
                if let Some(arg) = compound.args().get(results.len() - first_arg) {
                    break arg;
                }
                let result = make(parent, &results[first_arg..])?;
                open.pop();
                if open.is_empty() {
                    return Ok(result);
                }
                if compound.should_memoize() {
                    shared.insert(compound.address(), result.clone());
                }
                results.truncate(first_arg);
                results.push(result);
            };
        };
        return_after_drop(walk(), (make, shared, results))
    }
}

fn cyclic_term_error(name: Atom, arity: usize) -> Error {
    let culprit = Term::indicator(&name, arity);
    let message = format!(
        "a cyclic term is not supported: {} contains itself",
        culprit.to_truncated_string()
    );
    Error::new(ErrorKind::Type, culprit, message)
}
