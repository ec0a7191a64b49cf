//! A net as a few stateless functions for a shader, from the templates in `shaders/`.

use super::c::{lines, prefix_of};
use crate::points::normal::single;

pub(crate) const GLSL: &str = include_str!("shaders/net.glsl");
pub(crate) const WGSL: &str = include_str!("shaders/net.wgsl");
/// WGSL promises no longer constant array.
pub(crate) const MOST_WORDS: usize = 2047;

/// The `template` for a net whose `words` are column by column. `notes` are whole lines of comments.
pub(crate) fn shader(template: &str, name: &str, dimension: usize, words: &[u32], notes: &str) -> String {
    // Both languages keep names with two underscores in a row for themselves, and GLSL those that start so.
    let prefix: String =
        prefix_of(name).split('_').filter(|part| !part.is_empty()).flat_map(|part| [part, "_"]).collect();
    let prefix =
        if prefix.starts_with("gl_") || prefix.starts_with("webgl_") { format!("prenet_{prefix}") } else { prefix };
    let literals: Vec<String> = words.iter().map(|word| format!("{word:#010x}u")).collect();
    let coefficients: Vec<String> = single::ROWS.as_flattened().iter().map(|own| format!("{own:e}")).collect();
    let fields = [
        ("$DIMENSION", dimension.to_string()),
        ("$COLUMNS", (words.len() / dimension).to_string()),
        ("$COUNT", words.len().to_string()),
        ("$WORDS", lines(&literals, 8)),
        ("$ROWS", lines(&coefficients, single::ROWS[0].len())),
        ("$NOTES", notes.to_owned()),
    ];
    fields.iter().fold(template.replace("name_", &prefix), |text, (field, value)| text.replace(field, value))
}
