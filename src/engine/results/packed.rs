//! Lists of numbers serialized as bytes, for `#[serde(with = "packed")]`. Bytes are one copy,
//! where a list of numbers takes a call for each.

use num_complex::Complex64 as Complex;
use serde::{Deserializer, Serializer, de};
use std::fmt;

pub trait Packed {
    fn pack(&self) -> Vec<u8>;
    fn unpack(numbers: impl Iterator<Item = f64>) -> Self;
}

fn bytes(numbers: impl Iterator<Item = f64>) -> Vec<u8> {
    let words: Vec<[u8; 8]> = numbers.map(f64::to_le_bytes).collect();
    words.into_flattened()
}

impl Packed for Vec<f64> {
    fn pack(&self) -> Vec<u8> {
        bytes(self.iter().copied())
    }

    fn unpack(numbers: impl Iterator<Item = f64>) -> Self {
        numbers.collect()
    }
}

impl Packed for Vec<Complex> {
    fn pack(&self) -> Vec<u8> {
        bytes(self.iter().flat_map(|z| [z.re, z.im]))
    }

    fn unpack(mut numbers: impl Iterator<Item = f64>) -> Self {
        std::iter::from_fn(|| Some(Complex::new(numbers.next()?, numbers.next()?))).collect()
    }
}

/// Each list follows its length.
impl Packed for Vec<Vec<f64>> {
    fn pack(&self) -> Vec<u8> {
        let mut numbers = Vec::new();
        for list in self {
            numbers.push(list.len() as f64);
            numbers.extend_from_slice(list);
        }
        numbers.pack()
    }

    fn unpack(mut numbers: impl Iterator<Item = f64>) -> Self {
        let mut lists = Vec::new();
        while let Some(length) = numbers.next() {
            lists.push(numbers.by_ref().take(length as usize).collect());
        }
        lists
    }
}

pub fn serialize<S: Serializer>(value: &impl Packed, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(&value.pack())
}

pub fn deserialize<'de, T: Packed, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let bytes = deserializer.deserialize_byte_buf(Bytes)?;
    let (words, _) = bytes.as_chunks();
    Ok(T::unpack(words.iter().map(|&it| f64::from_le_bytes(it))))
}

/// A serde visitor that reads a byte string into a `Vec<u8>`.
pub struct Bytes;

impl de::Visitor<'_> for Bytes {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("bytes")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.to_vec())
    }

    fn visit_byte_buf<E>(self, bytes: Vec<u8>) -> Result<Vec<u8>, E> {
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde::de::value::{BytesDeserializer, Error};

    fn round_trip<T: Packed>(value: &T) -> T {
        deserialize(BytesDeserializer::<Error>::new(&value.pack())).unwrap()
    }

    #[test]
    fn lists_come_back_as_they_were() {
        let ragged = vec![vec![1.5, f64::INFINITY], vec![], vec![-1e-300]];
        assert_eq!(round_trip(&ragged), ragged);
        let points = vec![Complex::new(1.0, -2.0), Complex::new(0.25, 4.0)];
        assert_eq!(round_trip(&points), points);
    }
}
