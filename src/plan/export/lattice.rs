//! A lattice as Rust or C. `notes` are whole comment lines.

use super::c::{Header, lines};
use crate::Lattice;

pub(crate) fn rust(lattice: Lattice<&[u32]>, notes: &str) -> String {
    let (dimension, points, tent) =
        (lattice.dimension(), lattice.points(), if lattice.is_tent() { ".tent()" } else { "" });
    let vector = lines(&lattice.vector().iter().map(u32::to_string).collect::<Vec<_>>(), 8);
    format!(
        "// A rank-1 lattice written by prenet. Use it through `LATTICE.sampler(seed)` or
// `LATTICE.integrator(seed, prenet::Goal::Points({points}))`.
{notes}
/// {points} points in {dimension} dimensions.
#[rustfmt::skip]
#[allow(long_running_const_eval)]
pub static LATTICE: prenet::Lattice = match prenet::Lattice::new(&[
    {vector},
], {points}) {{
    Ok(lattice) => lattice{tent},
    Err(_) => panic!(\"a generator shares a factor with the number of points\"),
}};
"
    )
}

pub(crate) fn header(lattice: Lattice<&[u32]>, name: &str, notes: &str) -> String {
    const COMMENT: &str = "// A rank-1 lattice written by prenet: C99, with no allocation and no library.
//
//     name_sampler sampler;
//     double point[NAME_DIMENSION];
//     name_seed(&sampler, 7, 0);  // a seed, and a replicate of it
//     while (name_next(&sampler, point)) use(point);
//
// name_next_f32 is the same in float. The points are those of the Rust crate.";
    let mut header = Header::new(name, format!("{COMMENT}\n{notes}").trim_end());
    let steps: Vec<_> =
        lattice.vector().iter().map(|&generator| format!("{:#018x}", lattice.step(generator))).collect();
    let (base, levels) = lattice.power();
    let words = [
        ("DIMENSION", &*lattice.dimension().to_string()),
        ("POINTS", &lattice.points().to_string()),
        ("STEPS", &lines(&steps, 4)),
        ("BASE", &base.to_string()),
        ("LEVELS", &levels.to_string()),
    ];
    header.add(include_str!("c/words.h"), &[("BITS", "64")]);
    header.add(include_str!("c/lattice.h"), &words);
    let word = if lattice.is_tent() { "word >> 63 ? ~(word << 1) : word << 1" } else { "word" };
    header.add_in::<f64>(include_str!("c/lattice-next.h"), &[("WORD", word)]);
    header.add_in::<f32>(include_str!("c/lattice-next.h"), &[("WORD", word)]);
    header.finish()
}
