//! LEB128 integers: seven bits a byte, low bits first.

/// Appends `value` to `out`.
#[inline]
pub fn push(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes one integer off the front of `bytes`, or gives `None` if it is cut short.
#[inline]
pub fn take(bytes: &mut &[u8]) -> Option<u64> {
    let (&first, rest) = bytes.split_first()?;
    *bytes = rest;
    if first < 0x80 {
        return Some(first.into());
    }
    let mut value = u64::from(first & 0x7f);
    for shift in (7..64).step_by(7) {
        let (&byte, rest) = bytes.split_first()?;
        *bytes = rest;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn round_trips_and_notices_a_cut() {
        for value in [0, 127, 128, 300, 1 << 35, u64::MAX] {
            let mut bytes = Vec::new();
            super::push(&mut bytes, value);
            assert_eq!(super::take(&mut &bytes[..]), Some(value));
            assert_eq!(super::take(&mut &bytes[..bytes.len() - 1]), None);
        }
    }
}
