//! An array's name and dimensions, and the position of each element.

use crate::error::{Error, ErrorKind, Result};
use crate::term::{Atom, Term};

/// The most elements that an array can have. More is error 6.
pub const MAX_ARRAY_ELEMENTS: u64 = 1 << 32;

/// An index into an array: a `usize` for one dimension, an array or slice of them for more.
pub trait Index {
    /// Returns one number for each dimension.
    fn coordinates(&self) -> &[usize];
}

impl Index for usize {
    #[inline]
    fn coordinates(&self) -> &[usize] {
        std::slice::from_ref(self)
    }
}

impl<const N: usize> Index for [usize; N] {
    #[inline]
    fn coordinates(&self) -> &[usize] {
        self
    }
}

impl Index for &[usize] {
    #[inline]
    fn coordinates(&self) -> &[usize] {
        self
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub(crate) name: Atom,
    pub(crate) sizes: Box<[usize]>,
    pub(crate) len: usize,
}

impl Bounds {
    pub(crate) fn new(name: Atom, sizes: &[usize]) -> Result<Self> {
        let bounds = Self { name, sizes: sizes.into(), len: 0 };
        if sizes.is_empty() || sizes.contains(&0) {
            return Err(bounds.range_error("needs one or more dimensions, each of 1 or more"));
        }
        let len = sizes.iter().try_fold(1_usize, |len, &size| len.checked_mul(size));
        match len.filter(|&len| len as u64 <= MAX_ARRAY_ELEMENTS) {
            Some(len) => Ok(Self { len, ..bounds }),
            None => {
                Err(bounds.range_error(&format!("has more than {MAX_ARRAY_ELEMENTS} elements")))
            }
        }
    }

    /// Returns the declaration, such as `grid(3, 4)`.
    pub(crate) fn declaration(&self) -> Term {
        Term::compound(&self.name, self.sizes.iter().copied())
    }

    pub(crate) fn indicator(&self) -> Term {
        Term::indicator(&self.name, self.sizes.len())
    }

    /// Returns error 6, with a message that continues `array grid(3, 4)` with `reason`.
    pub(crate) fn range_error(&self, reason: &str) -> Error {
        let culprit = self.declaration();
        Error::new(
            ErrorKind::Range,
            &culprit,
            format!("array {} {reason}", culprit.to_truncated_string()),
        )
    }

    /// Returns the element's position in row-major order.
    #[inline(always)]
    pub(crate) fn position<C>(&self, coordinates: impl ExactSizeIterator<Item = C>) -> Result<usize>
    where
        C: Copy + TryInto<usize> + Into<Term>,
    {
        if coordinates.len() != self.sizes.len() {
            return Err(self.wrong_dimensions(coordinates.len()));
        }
        // With one dimension, `len` saves following a pointer.
        let sizes =
            if coordinates.len() == 1 { std::slice::from_ref(&self.len) } else { &self.sizes };
        let mut position = 0;
        for (coordinate, &size) in coordinates.zip(sizes) {
            match coordinate.try_into() {
                Ok(offset) if offset < size => position = position * size + offset,
                _ => return Err(self.out_of_range(coordinate, size)),
            }
        }
        Ok(position)
    }

    /// Like [`position`](Self::position) for one index for each dimension. Returns `None` if one is
    /// `None` or out of range.
    #[inline(always)]
    pub(crate) fn offset(
        &self,
        indices: impl ExactSizeIterator<Item = Option<usize>>,
    ) -> Option<usize> {
        let sizes = if indices.len() == 1 { std::slice::from_ref(&self.len) } else { &self.sizes };
        indices.zip(sizes).try_fold(0, |position, (index, &size)| {
            Some(position * size + index.filter(|&index| index < size)?)
        })
    }

    /// Returns the element at `position`, such as `grid(0, 3)`.
    pub(crate) fn element(&self, position: usize) -> Term {
        Term::compound(&self.name, coordinates(&self.sizes, position))
    }

    #[cold]
    fn out_of_range(&self, index: impl Into<Term>, size: usize) -> Error {
        let (index, array) = (index.into(), self.indicator().to_truncated_string());
        let message = format!("index {index} of {array} is out of range 0..={}", size - 1);
        Error::new(ErrorKind::Range, index, message)
    }

    #[cold]
    fn wrong_dimensions(&self, actual_count: usize) -> Error {
        let (array, expected_count) = (self.indicator(), self.sizes.len());
        let message = format!(
            "{} takes {expected_count} coordinates, not {actual_count}",
            array.to_truncated_string()
        );
        Error::new(ErrorKind::Range, array, message)
    }
}

/// Returns the coordinates of the element at `position` in row-major order.
fn coordinates(sizes: &[usize], mut position: usize) -> Vec<usize> {
    let mut coordinates = sizes.to_vec();
    for size in coordinates.iter_mut().rev() {
        (*size, position) = (position % *size, position / *size);
    }
    coordinates
}
