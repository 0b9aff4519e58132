//! To a child of `fork`, every other thread has stopped permanently, wherever it was.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;

use nonlogical::{Bag, Record, Result, Shelf, Store, Term, Variable};

unsafe extern "C" {
    safe fn fork() -> i32;
    safe fn alarm(seconds: u32) -> u32;
    safe fn _exit(status: i32) -> !;
    safe fn waitpid(child: i32, status: &mut i32, options: i32) -> i32;
}

#[test]
fn a_child_can_make_every_lock_free_call() {
    let (count, term, bag, record) =
        (Variable::new(0), Variable::new(0), Bag::new(), Record::new());
    let (shelf, store) = (Shelf::filled("s", 2, 0).unwrap(), Store::from_iter([("key", 0)]));
    let use_all = || -> Result<()> {
        (0..100).try_for_each(|_| count.inc().and_then(|()| store.inc("key")))?;
        term.set((1, 2)).and_then(|()| term.get())?;
        shelf.set_all(Term::compound("s", [1, 2])).and_then(|()| shelf.get_all())?;
        record.push_back(1);
        record.pop_front();
        bag.enter(1).and_then(|()| bag.erase())
    };
    let is_exact = || -> Result<bool> {
        let before = count.get_integer()?;
        (0..50).try_for_each(|_| use_all())?;
        Ok(count.get_integer()? == before + 5000)
    };
    let is_over = AtomicBool::new(false);
    let statuses = thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                while !is_over.load(SeqCst) {
                    use_all().unwrap();
                }
            });
        }
        let statuses = [(); 40].map(|()| {
            let (child, mut status) = (fork(), -1);
            if child == 0 {
                alarm(60);
                _exit(i32::from(is_exact() != Ok(true)));
            }
            waitpid(child, &mut status, 0);
            status
        });
        is_over.store(true, SeqCst);
        statuses
    });
    assert_eq!(statuses, [0; 40]);
}
