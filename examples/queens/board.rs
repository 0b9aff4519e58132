//! An N-queens board, filled row by row.

/// The columns and diagonals that the queens so far attack in the next row, one bit a column.
#[derive(Clone, Copy)]
pub struct Board {
    all: u32,
    columns: u32,
    left: u32,
    right: u32,
}

impl Board {
    /// Returns the boards with two queens, or the one solution for size 1, with the first queen's column.
    /// `size` is 1 to 32.
    pub fn prefixes(size: u32) -> Vec<(usize, Self)> {
        let empty = Self { all: u32::MAX >> (32 - size), columns: 0, left: 0, right: 0 };
        let mut prefixes = Vec::new();
        for (column, board) in empty.moves() {
            prefixes.extend(board.is_solved().then_some((column, board)));
            prefixes.extend(board.moves().map(|(_, next)| (column, next)));
        }
        prefixes
    }

    /// Visits this board and all that follow from it, and returns how many are solved.
    pub fn explore(self, visit: &mut impl FnMut(Self)) -> i64 {
        visit(self);
        i64::from(self.is_solved()) + self.moves().map(|(_, next)| next.explore(visit)).sum::<i64>()
    }

    pub fn is_dead_end(self) -> bool {
        self.moves().next().is_none() && !self.is_solved()
    }

    fn is_solved(self) -> bool {
        self.columns == self.all
    }

    /// Returns each safe column of the next row, with the board that results from a queen there.
    pub fn moves(self) -> impl Iterator<Item = (usize, Board)> {
        let mut free = self.all & !(self.columns | self.left | self.right);
        std::iter::from_fn(move || {
            let queen = Some(free.isolate_lowest_one()).filter(|&queen| queen != 0)?;
            free ^= queen;
            let (left, right) = ((self.left | queen) << 1, (self.right | queen) >> 1);
            let next = Self { columns: self.columns | queen, left, right, ..self };
            Some((queen.trailing_zeros() as usize, next))
        })
    }
}
