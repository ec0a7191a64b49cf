//! Assembling a C header from the templates in `c/`.
//!
//! In a template `name_` and `NAME_` stand for the header's own prefix, and `$` starts any other
//! word to be replaced. The templates repeat the Rust code's arithmetic step for step.

use std::fmt::LowerExp;

#[cfg(feature = "fit")]
pub(super) const PRECISIONS: [[(&str, &str); 2]; 2] =
    [[("REAL", "double"), ("F32", "")], [("REAL", "float"), ("F32", "_f32")]];

/// A header in the making.
pub(crate) struct Header {
    name: String,
    text: String,
}

impl Header {
    /// A header that opens with `comment`.
    pub(crate) fn new(name: &str, comment: &str) -> Self {
        let name: String =
            name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' }).collect();
        let name = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("prenet_{name}") };
        let mut header = Self { name, text: String::new() };
        header.add(comment, &[]);
        header.add("#ifndef NAME_PRENET_H\n#define NAME_PRENET_H\n\n#include <stdint.h>\n", &[]);
        header
    }

    /// Appends a template, with each `$word` replaced.
    pub(crate) fn add(&mut self, template: &str, words: &[(&str, &str)]) {
        let named = template.replace("name_", "\u{1}").replace("NAME_", "\u{2}");
        let named = named
            .replace('\u{1}', &format!("{}_", self.name))
            .replace('\u{2}', &format!("{}_", self.name.to_uppercase()));
        self.text += &words.iter().fold(named, |text, (word, value)| text.replace(&format!("${word}"), value));
        self.text.push('\n');
    }

    /// Appends the net and the sampler that shifts it. `columns` are lines of words of `bits` bits.
    #[cfg(feature = "fit")]
    pub(crate) fn add_net(&mut self, dimension: usize, columns: &[Vec<u64>], bits: usize) {
        let column = |words: &Vec<u64>| {
            let words: Vec<_> = words.iter().map(|word| format!("0x{word:00$x}", bits / 4)).collect();
            format!("    {{{}}},\n", lines(&words, 256 / bits))
        };
        let rows: String = columns.iter().map(column).collect();
        let last = 1u64.checked_shl(columns.len() as u32).map_or(u64::MAX - 1, |count| count - 1);
        let words = [
            ("DIMENSION", &*dimension.to_string()),
            ("COLUMNS", &columns.len().to_string()),
            ("BITS", &bits.to_string()),
            ("LAST", &last.to_string()),
            ("WORDS", &rows),
        ];
        self.add(include_str!("c/words.h"), &words);
        self.add(include_str!("c/net.h"), &words);
    }

    /// Appends the functions that draw the net's points as they are.
    #[cfg(feature = "search")]
    pub(crate) fn add_table_points(&mut self) {
        PRECISIONS.iter().for_each(|precision| self.add(include_str!("c/table.h"), precision));
    }

    pub(crate) fn finish(self) -> String {
        self.text + "#endif\n"
    }
}

pub(super) fn lines(items: &[String], per_line: usize) -> String {
    items.chunks(per_line).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n    ")
}

/// An initializer's items. The shortest decimal that reads back is exact under any correct compiler.
pub(super) fn numbers<T: LowerExp>(values: impl IntoIterator<Item = T>) -> String {
    let suffix = if size_of::<T>() == 4 { "f" } else { "" };
    lines(&values.into_iter().map(|value| format!("{value:e}{suffix}")).collect::<Vec<_>>(), 4)
}
