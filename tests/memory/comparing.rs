//! Comparing small terms takes no memory.

use crate::allocator::Meter;
use crate::support::term;

#[test]
fn comparing_small_terms_does_not_allocate() {
    let meter = Meter::start();
    let texts = r#"1 1.0 1_1 0.1 1_10 1.0e20 100000000000000000000 "s" long_atom f(g(1),[a,b]) f(g(1),[a,c])"#;
    let [terms, equal_terms] =
        [texts; 2].map(|texts| texts.split(' ').map(term).collect::<Vec<_>>());
    let requests = meter.requests(|| {
        for left in &terms {
            assert!(equal_terms.iter().all(|right| left.cmp(right).is_eq() == (left == right)));
        }
    });
    assert_eq!(requests.count, 0);
}
