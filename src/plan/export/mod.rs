//! Plans, nets, lattices and quantile tables as source code, for programs that read no files.

pub(crate) mod c;
#[cfg(feature = "search")]
pub(crate) mod lattice;
#[cfg(feature = "fit")]
mod laws_header;
#[cfg(feature = "fit")]
mod normals;
#[cfg(feature = "fit")]
mod plan;
#[cfg(feature = "fit")]
mod plan_header;
mod quantiles;
#[cfg(feature = "search")]
pub(crate) mod shader;

/// The items of a Rust array, eight to an indented line.
fn rust_words(words: &[u32]) -> String {
    let line = |words: &[u32]| words.iter().map(|word| format!(" {word:#010x},")).collect::<String>();
    words.chunks(8).map(|words| format!("   {}\n", line(words))).collect()
}
