//! A Golomb ruler, built from left to right. No two pairs of its marks are equally far apart.

/// Distances are the bits of a `u128`.
const MAX_LENGTH: u32 = u128::BITS - 1;
/// More marks don't fit in that length.
pub const MAX_MARKS: u32 = 14;

#[derive(Clone, Copy)]
pub struct Ruler {
    /// A bit for each mark's distance from the last one.
    mark_offsets: u128,
    distances: u128,
    /// The gaps after the last mark that would repeat a distance.
    forbidden_gaps: u128,
    length: u32,
    remaining_marks: u32,
    /// The number of marks that follow the middle one.
    marks_after_middle: u32,
}

impl Ruler {
    /// Returns the prefixes of a ruler of 1 to [`MAX_MARKS`] marks, short gaps first.
    pub fn prefixes(marks: u32) -> impl Iterator<Item = Self> {
        let (remaining_marks, marks_after_middle) = (marks - 1, marks / 2);
        let start = Self {
            mark_offsets: 1,
            distances: 1,
            forbidden_gaps: 1,
            length: 0,
            remaining_marks,
            marks_after_middle,
        };
        let extend =
            |ruler: Self| ruler.extensions(None).chain(ruler.is_complete().then_some(ruler));
        extend(start).flat_map(extend)
    }

    pub fn is_complete(&self) -> bool {
        self.remaining_marks == 0
    }

    pub fn length(&self) -> u32 {
        self.length
    }

    pub fn marks(&self) -> Vec<u32> {
        (0..=self.length)
            .filter(|mark| self.mark_offsets >> (self.length - mark) & 1 == 1)
            .collect()
    }

    /// Returns the rulers with one more mark that may still end shorter than `bound`.
    #[inline]
    pub fn extensions(self, bound: Option<i64>) -> impl Iterator<Item = Self> {
        let max_length = bound.map_or(MAX_LENGTH, |bound| (bound as u32).saturating_sub(1));
        let max_gap = self.max_gap(max_length);
        let mut gaps = !self.forbidden_gaps & (u128::MAX >> (MAX_LENGTH - max_gap));
        std::iter::from_fn(move || (gaps != 0).then(|| self.with_gap(take_lowest(&mut gaps))))
    }

    #[inline]
    fn max_gap(&self, max_length: u32) -> u32 {
        let Some(later_gaps) = self.remaining_marks.checked_sub(1) else { return 0 };
        let available = |end: u32, gaps| end.saturating_sub(self.length + self.min_span(gaps));
        // Either a ruler or its mirror image has its middle mark in the first half.
        let to_middle = later_gaps.checked_sub(self.marks_after_middle);
        available(max_length, later_gaps)
            .min(to_middle.map_or(MAX_LENGTH, |gaps| available(max_length / 2, gaps)))
    }

    /// Returns a lower bound on the length of `gaps` more gaps, each a different unused distance.
    #[inline]
    fn min_span(&self, gaps: u32) -> u32 {
        let mut unused = !self.distances;
        (0..gaps).map(|_| take_lowest(&mut unused)).sum()
    }

    #[inline]
    fn with_gap(self, gap: u32) -> Self {
        let distances = self.distances | self.mark_offsets << gap;
        Self {
            mark_offsets: self.mark_offsets << gap | 1,
            distances,
            forbidden_gaps: self.forbidden_gaps >> gap | distances,
            length: self.length + gap,
            remaining_marks: self.remaining_marks - 1,
            ..self
        }
    }
}

#[inline]
fn take_lowest(bits: &mut u128) -> u32 {
    let lowest = bits.trailing_zeros();
    *bits &= bits.wrapping_sub(1);
    lowest
}
