//! A quantile table as Rust source or a C header.

use std::any::type_name;
use std::ops::Deref;

use super::c::{Header, lines, numbers};
use super::rust_words;
use crate::Real;
use crate::transform::QuantileTable;

impl<T: Real, S: Deref<Target = [u32]>> QuantileTable<T, S> {
    /// Rust source with a static `QUANTILES`, for a `no_std` program to include as a module.
    ///
    /// ```
    /// let table = prenet::transform::QuantileTable::tabulate(|p| p * p)?;
    /// assert!(table.to_rust().contains("pub static QUANTILES: prenet::transform::QuantileTable<f64>"));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn to_rust(&self) -> String {
        format!(
            "// A quantile table written by prenet. Use it through `QUANTILES.quantile(p)`, or draw from it.

/// Its error is at most {error:.1e} of a value's size plus the interquartile range.
#[rustfmt::skip]
#[allow(long_running_const_eval)]
pub static QUANTILES: prenet::transform::QuantileTable<{real}> = match prenet::transform::QuantileTable::new(&[
{words}]) {{
    Ok(table) => table,
    Err(_) => panic!(\"the quantile table was edited, or is of a later format: export it again\"),
}};
",
            error = self.error(),
            real = type_name::<T>(),
            words = rust_words(self.words()),
        )
    }

    /// One C99 header with a function `NAME_quantile(p)`, which gives the same bits. Anything in `name` that
    /// C does not allow becomes `_`.
    ///
    /// ```
    /// let table = prenet::transform::QuantileTable::tabulate(|p| p * p)?;
    /// assert!(table.to_c("load").contains("double load_quantile(double p)"));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn to_c(&self, name: &str) -> String {
        let comment = format!(
            "// A quantile table written by prenet. Its error is at most {:.1e} of a value's size plus the\n\
             // interquartile range. The bits are those of the Rust crate, but under -ffast-math, the x87 or AVR.",
            self.error()
        );
        let mut header = Header::new(name, &comment);
        if size_of::<T>() == size_of::<f64>() {
            header.require_double("make the table in f32");
        }
        self.add_to(&mut header, "");
        header.add(include_str!("c/quantile.h"), &[("REAL", c_type::<T>())]);
        header.finish()
    }

    /// Appends the table as a function whose name ends in `infix` and `between`.
    pub(super) fn add_to(&self, header: &mut Header, infix: &str) {
        let (kernel, bits) = (self.kernel(), 8 * size_of::<T>());
        let sides: Vec<_> = kernel.directory.iter().map(|[first, log2]| format!("{{{first}, {log2}}}")).collect();
        let pieces = (0..).map_while(|number| T::read_eight(kernel.coefficients, number));
        let words = [
            ("TABLE", infix),
            ("DIRECTORY", &lines(&sides, 8)),
            ("PIECES", &pieces.map(|piece| format!("    {{{}}},\n", numbers(piece))).collect::<String>()),
            ("OCTAVES", &self.digits().to_string()),
            ("LEAST", &numbers([kernel.least])),
            ("MOST", &numbers([kernel.most])),
            ("HALF_BITS", &format!("UINT{bits}_C({:#x})", T::HALF.bits())),
            ("MANTISSA", &T::MANTISSA.to_string()),
            ("BITS", &bits.to_string()),
            ("REAL", c_type::<T>()),
        ];
        header.add(include_str!("c/quantiles.h"), &words);
    }
}

fn c_type<T>() -> &'static str {
    if size_of::<T>() == size_of::<f64>() { "double" } else { "float" }
}
