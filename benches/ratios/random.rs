//! Pseudorandom inputs that are the same for our workload and its baselines.

/// Returns 32 pseudorandom bits for `index` in `stream`, at the cost of two multiplications.
pub fn get_random_bits(stream: usize, index: usize) -> usize {
    const MULTIPLIER: u64 = 0xd6e8_feb8_6659_fd93;
    let product = (index as u64 ^ (stream as u64) << 40).wrapping_mul(MULTIPLIER);
    ((product ^ product >> 32).wrapping_mul(MULTIPLIER) >> 32) as usize
}
