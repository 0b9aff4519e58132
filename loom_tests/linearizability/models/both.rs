//! Two independent models as one.

use super::Model;
use crate::value::Reply;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Both<L, R>(pub L, pub R);

#[derive(Clone, Debug, PartialEq)]
pub enum Either<L, R> {
    Left(L),
    Right(R),
}

impl<L: Model, R: Model> Model for Both<L, R> {
    type Op = Either<L::Op, R::Op>;

    fn apply(&mut self, op: &Self::Op) -> Reply {
        match op {
            Either::Left(op) => self.0.apply(op),
            Either::Right(op) => self.1.apply(op),
        }
    }

    fn part(op: &Self::Op) -> usize {
        match op {
            Either::Left(op) => 2 * L::part(op),
            Either::Right(op) => 2 * R::part(op) + 1,
        }
    }
}
