//! Sequential specifications of the storage objects, over plain data.

mod array;
mod bag;
mod both;
mod cell;
mod named_shelf;
mod names;
mod record;
mod shelf;
mod store;

use std::fmt::Debug;
use std::hash::Hash;

use crate::value::Reply;

pub use self::{
    array::*, bag::*, both::*, cell::*, named_shelf::*, names::*, record::*, shelf::*, store::*,
};

/// An object's state, and the effect and result of each operation when no other overlaps it.
pub trait Model: Clone + Debug + Eq + Hash + 'static {
    type Op: Clone + Debug + Send + 'static;

    fn apply(&mut self, op: &Self::Op) -> Reply;

    /// Operations on different parts have no effect on each other.
    fn part(_op: &Self::Op) -> usize {
        0
    }
}
