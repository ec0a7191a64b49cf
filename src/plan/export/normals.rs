//! The three normal quantiles in C.

use super::c::{Header, numbers};
use crate::base::elementary::{EXP_SERIES, LN_2_PARTS, SHORT_EXP_SERIES};
use crate::points::normal::{exact, fast, single};

impl Header {
    /// Appends the functions that turn a word of so many `bits` into a normal.
    pub(crate) fn add_normals(&mut self, bits: usize) {
        let rows: Vec<_> = single::ROWS.iter().map(|row| format!("    {{{}}},\n", numbers(*row))).collect();
        let words = [
            ("EXP_SERIES", &*numbers(EXP_SERIES)),
            ("SHORT_SERIES", &numbers(SHORT_EXP_SERIES)),
            ("LN_2_PARTS", &numbers(LN_2_PARTS)),
            ("MINUS_LOG", &numbers(exact::MINUS_LOG)),
            ("CENTRAL", &numbers(exact::CENTRAL.concat())),
            ("NEAR_TAIL", &numbers(exact::NEAR_TAIL.concat())),
            ("FAR_TAIL", &numbers(exact::FAR_TAIL.concat())),
            ("FAST_NUMERATOR", &numbers(fast::NUMERATOR)),
            ("FAST_DENOMINATOR", &numbers(fast::DENOMINATOR)),
            ("REACH", &numbers([fast::REACH])),
            ("ROWS", &rows.concat()),
            ("BITS", &bits.to_string()),
        ];
        self.add_in_double(include_str!("c/normal.h"), &words);
        self.add(include_str!("c/normal-f32.h"), &words);
    }
}
