//! The standard order of terms.

use std::cmp::Ordering;

use super::identity::match_identity;
use super::matcher::TermMatcher;
use super::{Atom, Compound, Repr, Term};

/// SWI-Prolog's name for a list cell.
const BRACKETS: Atom = Atom::new_short("[|]");

/// The standard order of terms, in which only identical terms are equal. From first to last:
///
/// 1. Variables, in an order that is arbitrary but never changes.
/// 2. Numbers, exactly by value, after every NaN. Among equal values a float is first, then an
///    integer, then a rational: `-0.0 < 0.0 < 0 < 0_1`.
/// 3. Strings, by code point.
/// 4. Handles, in an order that is arbitrary but does not change while they live.
/// 5. Atoms: `[]`, as in SWI-Prolog, then the others by code point.
/// 6. Compound terms, by arity, name, then arguments. As in SWI-Prolog, a list cell sorts as if
///    it had the name `'[|]'`, and `'[|]'/2` as if it had the name `'.'`.
///
/// Time is linear in the terms' memory, however their parts are shared.
///
/// ```
/// use nonlogical::Term;
///
/// let mut terms = Vec::<Term>::try_from(&"[f(x), b, 2, 2.0, 1_2]".parse::<Term>()?)?;
/// terms.sort();
/// assert_eq!(Term::list(terms).to_string(), "[1_2,2.0,2,b,f(x)]");
/// # Ok::<_, nonlogical::Error>(())
/// ```
impl Ord for Term {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.repr(), other.repr()) {
            (Repr::Integer(left), Repr::Integer(right)) => left.cmp(right),
            (Repr::Compound(left), Repr::Compound(right)) => compare_compounds(left, right),
            _ => compare_roots(self, other),
        }
    }
}

impl PartialOrd for Term {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Compares two compound terms. The first arguments that differ decide, and their hashes show at
/// once that they do. So this follows one path down, and walks only the equal parts beside it.
fn compare_compounds<'a>(mut left: &'a Compound, mut right: &'a Compound) -> Ordering {
    let mut equal = TermMatcher::default();
    while left.has_same_functor(right) {
        let difference = left
            .args()
            .iter()
            .zip(right.args())
            .find(|(left, right)| !equal.matches(left, right, match_identity));
        let Some((left_arg, right_arg)) = difference else { return Ordering::Equal };
        match (left_arg.as_compound(), right_arg.as_compound()) {
            (Some(left_arg), Some(right_arg)) => (left, right) = (left_arg, right_arg),
            _ => return compare_roots(left_arg, right_arg),
        }
    }
    let by_arity = left.args().len().cmp(&right.args().len());
    by_arity.then_with(|| compare_atoms(get_sort_name(left), get_sort_name(right)))
}

fn get_sort_name(compound: &Compound) -> &Atom {
    match (compound.name(), compound.args()) {
        (name, [_, _]) if *name == Atom::CONS => const { &BRACKETS },
        (name, [_, _]) if *name == BRACKETS => const { &Atom::CONS },
        (name, _) => name,
    }
}

fn compare_atoms(left: &Atom, right: &Atom) -> Ordering {
    (*left != Atom::NIL).cmp(&(*right != Atom::NIL)).then_with(|| left.compare_text(right))
}

/// Compares two terms that are not both compound.
fn compare_roots(left: &Term, right: &Term) -> Ordering {
    let by_value = left.compare_numbers(right).unwrap_or(Ordering::Equal);
    by_value.then_with(|| get_rank(left).cmp(&get_rank(right))).then_with(|| {
        match (left.repr(), right.repr()) {
            (Repr::Var(left), Repr::Var(right)) => left.number().cmp(&right.number()),
            (Repr::Float(left), Repr::Float(right)) => {
                f64::from_bits(*left).total_cmp(&f64::from_bits(*right))
            }
            // Equal in value yet different only if `from_lowest_terms` got an unreduced fraction.
            (Repr::Rational(left), Repr::Rational(right)) => {
                left.denominator().cmp(right.denominator())
            }
            (Repr::Handle(left), Repr::Handle(right)) => left.identity().cmp(&right.identity()),
            (Repr::ShortAtom(_) | Repr::LongAtom(_), _) => compare_atoms(&left.0, &right.0),
            _ => left.compare_strings(right).unwrap_or(Ordering::Equal),
        }
    })
}

/// The order of terms that are not ordered by numeric value.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Var,
    NotANumber,
    Float,
    Integer,
    Rational,
    String,
    Handle,
    Atom,
    Compound,
}

fn get_rank(term: &Term) -> Rank {
    match term.repr() {
        Repr::Var(_) => Rank::Var,
        Repr::Float(bits) if f64::from_bits(*bits).is_nan() => Rank::NotANumber,
        Repr::Float(_) => Rank::Float,
        Repr::Integer(_) | Repr::BigInteger(_) => Rank::Integer,
        Repr::Rational(_) => Rank::Rational,
        Repr::String(_) | Repr::BoxedString(_) | Repr::Latin1String(_) => Rank::String,
        Repr::Handle(_) => Rank::Handle,
        Repr::ShortAtom(_) | Repr::LongAtom(_) => Rank::Atom,
        Repr::Compound(_) => Rank::Compound,
    }
}
