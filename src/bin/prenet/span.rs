//! An argument that is a number or a range.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// `12`, or `8..12` with both ends included.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub first: u32,
    pub last: u32,
}

impl Span {
    pub fn range(self) -> RangeInclusive<u32> {
        self.first..=self.last
    }
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (first, last) = text.split_once("..=").or(text.split_once("..")).unwrap_or((text, text));
        match (first.parse(), last.parse()) {
            (Ok(first), Ok(last)) if 1 <= first && first <= last => Ok(Self { first, last }),
            _ => {
                Err("write a whole number from 1, or a rising range with both ends included, such as 8..12".to_owned())
            }
        }
    }
}
