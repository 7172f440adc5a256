//! Varints, and the byte strings that they measure.

use crate::error::{Error, Result, require};

/// Takes `length` bytes from the front of `bytes`.
pub fn take<'a>(bytes: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    let (front, rest) = bytes.split_at_checked(length).ok_or(Error::Damaged)?;
    *bytes = rest;
    Ok(front)
}

/// Takes a little-endian base-128 number from the front of `bytes`.
pub fn read(bytes: &mut &[u8]) -> Result<usize> {
    let mut value = 0u128;
    for shift in (0..64).step_by(7) {
        let byte = take(bytes, 1)?[0];
        value |= u128::from(byte & 127) << shift;
        if byte < 128 {
            // One spelling for each number: no zero byte at the end of a longer varint.
            require(byte > 0 || shift == 0)?;
            return value.try_into().or(Err(Error::Damaged));
        }
    }
    Err(Error::Damaged)
}

/// Cuts all of `bytes` into `count` streams. Each but the last follows its length.
pub fn streams(mut bytes: &[u8], count: usize) -> Result<alloc::vec::Vec<&[u8]>> {
    let mut streams = alloc::vec::Vec::new();
    for _ in 1..count {
        let length = read(&mut bytes)?;
        streams.push(take(&mut bytes, length)?);
    }
    streams.push(bytes);
    Ok(streams)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_seven_bits_a_byte_low_bits_first() {
        let mut bytes = &[0xac, 0x02, 9][..];
        assert_eq!(read(&mut bytes), Ok(300));
        assert_eq!(bytes, [9]);
    }

    #[test]
    fn refuses_long_padded_overflowing_and_unfinished_numbers() {
        let shift_70 = [[0x80; 10].as_slice(), &[1]].concat();
        let bit_64 = [[0x80; 9].as_slice(), &[2]].concat();
        for mut bytes in [&shift_70[..], &bit_64, &[0x81, 0], &[0x80], &[]] {
            assert_eq!(read(&mut bytes), Err(Error::Damaged));
        }
    }
}
