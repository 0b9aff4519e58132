//! The rare paths, which the tests count to show that they reached them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(dead_code, reason = "the last few are recorded by the tests' own `sync`")]
pub(crate) enum Event {
    Refilled,
    Shared,
    SharedRead,
    CopyRead,
    Inflated,
    StripesRead,
    StripesMerged,
    /// The stripes that were read or merged had both increments and decrements.
    BothSigns,
    StripeReused,
    BlockEvicted,
    ElementStriped,
    ElementEscaped,
    OptimisticRead,
    HelpedRead,
    LateProposal,
    BatchTaken,
    KeyForwarded,
    CellFilled,
    AddressReused,
    Yielded,
    Locked,
    WaitedForLock,
    Slept,
    Woken,
}
