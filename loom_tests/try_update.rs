/// Defines `try_update` for a mock atomic, over its own `load` and `compare_exchange`, so that a test
/// can switch threads between the two.
macro_rules! define_try_update {
    ($value:ty) => {
        pub(crate) fn try_update(
            &self,
            set_order: Ordering,
            fetch_order: Ordering,
            mut update: impl FnMut($value) -> Option<$value>,
        ) -> Result<$value, $value> {
            let mut current = self.load(fetch_order);
            while let Some(new) = update(current) {
                match self.compare_exchange(current, new, set_order, fetch_order) {
                    Ok(old) => return Ok(old),
                    Err(actual) => current = actual,
                }
            }
            Err(current)
        }
    };
}
