//! Assembling a C header from the templates in `c/`.
//!
//! In a template `name_` and `NAME_` stand for the header's own prefix, and `$` starts any other
//! word to be replaced. The templates repeat the Rust code's arithmetic step for step.

use std::fmt::LowerExp;

/// The words that a template has for each precision.
#[cfg(feature = "fit")]
const PRECISIONS: [[(&str, &str); 2]; 2] = [[("REAL", "double"), ("F32", "")], [("REAL", "float"), ("F32", "_f32")]];

/// A net's header also defines these names, which a header whose prefix is `prenet` has for its own.
const RECLAIMED_NAMES: &str = "#undef PRENET_DIMENSION
#undef PRENET_LOG2_POINTS
#undef prenet_columns
#define PRENET_NET_H
";

/// A header in the making.
pub(crate) struct Header {
    name: String,
    comment: String,
    text: String,
}

impl Header {
    /// A header that opens with `comment`.
    pub(crate) fn new(name: &str, comment: &str) -> Self {
        let mut header = Self { name: prefix_of(name), comment: String::new(), text: String::new() };
        header.comment = header.named(comment);
        header.add(include_str!("c/compilers.h"), &[]);
        if header.name == "prenet" {
            header.add(RECLAIMED_NAMES, &[]);
        }
        header
    }

    pub(super) fn named(&self, template: &str) -> String {
        // By way of two marks, since the prefix may itself contain `name_`.
        let marked = template.replace("name_", "\u{1}").replace("NAME_", "\u{2}");
        marked.replace('\u{1}', &format!("{}_", self.name)).replace('\u{2}', &format!("{}_", self.name.to_uppercase()))
    }

    /// Appends a template, with each `$word` replaced.
    pub(crate) fn add(&mut self, template: &str, words: &[(&str, &str)]) {
        let named = self.named(template);
        self.text += &words.iter().fold(named, |text, (word, value)| text.replace(&format!("${word}"), value));
        self.text.push('\n');
    }

    /// Appends a template that is left out where a `double` has only 32 bits.
    #[cfg(feature = "fit")]
    pub(crate) fn add_in_double(&mut self, template: &str, words: &[(&str, &str)]) {
        self.add(&format!("#if NAME_HAS_DOUBLE\n{template}#endif\n"), words);
    }

    /// Appends a template in the precision of `T`, which sets its `$REAL` and its `$F32`.
    #[cfg(feature = "fit")]
    pub(crate) fn add_in<T>(&mut self, template: &str, words: &[(&str, &str)]) {
        if size_of::<T>() == size_of::<f64>() {
            self.add_in_double(template, &[words, &PRECISIONS[0]].concat());
        } else {
            self.add(template, &[words, &PRECISIONS[1]].concat());
        }
    }

    /// Makes the header stop the compiler where a `double` has only 32 bits.
    pub(crate) fn require_double(&mut self, reason: &str) {
        self.add(
            "#if !NAME_HAS_DOUBLE\n#error \"double has only 32 bits here: $REASON\"\n#endif\n",
            &[("REASON", reason)],
        );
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

    /// Appends the functions that draw the net's points, from words of so many `bits`.
    #[cfg(feature = "search")]
    pub(crate) fn add_table_points(&mut self, bits: usize) {
        self.add_normals(bits);
        for words in [[("NEXT", "next"), ("KIND", "uniform")], [("NEXT", "next_normal"), ("KIND", "normal")]] {
            self.add_in::<f64>(include_str!("c/table.h"), &words);
            self.add_in::<f32>(include_str!("c/table.h"), &words);
        }
        self.add(include_str!("c/access.h"), &[("BITS", &bits.to_string())]);
    }

    /// The guard depends on the contents, so a second header of the same name is an error and is not skipped.
    pub(crate) fn finish(self) -> String {
        let contents = crate::base::hash::checksum(self.text.bytes().map(u64::from));
        let guard = self.named(&format!("NAME_PRENET_{contents:016X}"));
        let (start, end) = (self.named("#define NAME_PRENET_H"), include_str!("c/compilers-end.h"));
        format!("{}\n#ifndef {guard}\n#define {guard}\n{start}\n\n{}{end}#endif\n", self.comment, self.text)
    }
}

/// The start of an export's names.
pub(super) fn prefix_of(name: &str) -> String {
    let name: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("prenet_{name}") }
}

pub(super) fn lines(items: &[String], per_line: usize) -> String {
    items.chunks(per_line).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n    ")
}

/// An initializer's items. The shortest decimal that reads back is exact under any correct compiler.
pub(super) fn numbers<T: LowerExp>(values: impl IntoIterator<Item = T>) -> String {
    let suffix = if size_of::<T>() == 4 { "f" } else { "" };
    lines(&values.into_iter().map(|value| format!("{value:e}{suffix}")).collect::<Vec<_>>(), 4)
}
