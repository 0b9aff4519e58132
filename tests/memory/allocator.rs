//! The system's allocator, with counts, and with a size above which allocations fail.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What the test harness and the per-thread records of dependencies may add to a measurement.
pub const NOISE: isize = 128 << 10;

static LIVE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static REQUESTS: Cell<Requests> = const { Cell::new(Requests { count: 0, bytes: 0 }) };
    /// The bytes that this thread has taken, less those that it has freed.
    static BALANCE: Cell<isize> = const { Cell::new(0) };
    static LARGEST_GRANTED: Cell<usize> = const { Cell::new(usize::MAX) };
    /// Without a destructor, since registering one may allocate.
    static PAUSE: Cell<Option<Pause>> = const { Cell::new(None) };
}

type Pause = ManuallyDrop<Box<dyn FnMut()>>;

/// It is taken out while it runs, so that it may allocate.
fn pause() {
    if let Some(mut pause) = PAUSE.take() {
        pause();
        PAUSE.set(Some(pause));
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Requests {
    pub count: usize,
    pub bytes: usize,
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every block comes from `System` and goes back to it with its layout.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        pause();
        let size = layout.size();
        if size > LARGEST_GRANTED.get() {
            return std::ptr::null_mut();
        }
        let Requests { count, bytes } = REQUESTS.get();
        REQUESTS.set(Requests { count: count + 1, bytes: bytes + size });
        BALANCE.set(BALANCE.get() + size as isize);
        let live = LIVE.fetch_add(size as isize, Relaxed) + size as isize;
        if live > PEAK.load(Relaxed) {
            PEAK.fetch_max(live, Relaxed);
        }
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        pause();
        BALANCE.set(BALANCE.get() - layout.size() as isize);
        LIVE.fetch_sub(layout.size() as isize, Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Measures the whole process, so each test makes one first and the tests take turns.
pub struct Meter {
    start: isize,
    _turn: MutexGuard<'static, ()>,
}

impl Meter {
    pub fn start() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut meter = Self { start: 0, _turn };
        meter.restart();
        meter
    }

    pub fn restart(&mut self) {
        self.start = LIVE.load(Relaxed);
        PEAK.store(self.start, Relaxed);
    }

    /// Live bytes beyond those at the start.
    pub fn live(&self) -> isize {
        LIVE.load(Relaxed) - self.start
    }

    pub fn peak(&self) -> isize {
        PEAK.load(Relaxed) - self.start
    }

    #[track_caller]
    pub fn assert_peak_below(&self, limit: isize) {
        let peak = self.peak();
        assert!(peak < limit + NOISE, "{peak} bytes were live, against {limit}");
    }

    /// Checks that much is live, and that `release` frees it.
    #[track_caller]
    pub fn assert_freed_by(&self, release: impl FnOnce()) {
        assert!(self.live() > 4 * NOISE, "only {} bytes were held", self.live());
        release();
        assert!(self.live() < NOISE, "{} bytes were kept", self.live());
    }

    /// What this thread asks for during `work`.
    pub fn requests(&self, work: impl FnOnce()) -> Requests {
        REQUESTS.set(Requests { count: 0, bytes: 0 });
        work();
        REQUESTS.get()
    }

    /// The bytes that this thread takes during `work`, less those that it frees. It has no noise.
    pub fn change_by(&self, work: impl FnOnce()) -> isize {
        let before = BALANCE.get();
        work();
        BALANCE.get() - before
    }

    pub fn freed_by(&self, work: impl FnOnce()) -> isize {
        -self.change_by(work)
    }

    /// The bytes that making an object leaves in use.
    pub fn kept_by<T>(&self, make: impl FnOnce() -> T) -> usize {
        let mut made = None;
        self.change_by(|| made = Some(make())).max(0) as usize
    }

    /// Runs `pause`, which must not panic, before each of this thread's calls of the allocator.
    pub fn pausing(&self, pause: impl FnMut() + 'static, work: impl FnOnce()) {
        PAUSE.set(Some(ManuallyDrop::new(Box::new(pause))));
        work();
        drop(PAUSE.take().map(ManuallyDrop::into_inner));
    }

    pub fn with_allocation_limit<R>(&self, bytes: usize, work: impl FnOnce() -> R) -> R {
        LARGEST_GRANTED.set(bytes);
        let result = work();
        LARGEST_GRANTED.set(usize::MAX);
        result
    }
}
