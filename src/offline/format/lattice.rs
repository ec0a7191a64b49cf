//! Rank-1 lattices in LDData's and LatNet Builder's formats, which differ only in their comments.

use super::text::Text;
use crate::Lattice;
use crate::lattice::rule::{MAX_POINTS, gcd};
use crate::net::MAX_DIMENSION;
use crate::offline::error::Result;

/// Whether a file with no title is the dimension, the number of points, and generators below that.
pub(super) fn resembles(text: &Text<'_>) -> bool {
    let [dimension, points, first] = text.first_numbers();
    text.single_lines() == text.lines.len() && dimension.saturating_add(2) == text.lines.len() as u128 && first < points
}

pub(super) fn read(text: &Text<'_>) -> Result<Lattice<Vec<u32>>> {
    let mut reader = text.reader();
    let dimension = reader.count("the dimension", MAX_DIMENSION)?;
    let points = reader.number("the number of points", 64)?;
    if !(1..=MAX_POINTS).contains(&points) {
        return Err(reader.line.error(format_args!("the number of points is {points}: prenet takes 1 to 2^32")));
    }
    let mut vector = Vec::new();
    for j in 1..=dimension {
        let generator = reader.number(format_args!("generator {j} of {dimension}"), 64)?;
        if let factor @ 2.. = gcd(generator, points) {
            return Err(reader.line.error(format_args!(
                "generator {j} is {generator}, which shares the factor {factor} with the {points} points, so its coordinate would repeat values: correct it, or the number of points"
            )));
        }
        vector.push((generator % points) as u32);
    }
    reader.finish()?;
    Ok(Lattice::new(&vector, points)?.into())
}

/// `notes` are whole comment lines.
pub(super) fn for_lddata(lattice: Lattice<&[u32]>, notes: &str) -> String {
    let (dimension, points) = (lattice.dimension(), lattice.points());
    format!("# lattice\n{notes}{dimension} # dimensions\n{points} # points\n# generating vector\n{}", lines(lattice))
}

pub(super) fn for_latnet(lattice: Lattice<&[u32]>, notes: &str) -> String {
    let (dimension, points, (base, levels)) = (lattice.dimension(), lattice.points(), lattice.power());
    let embedded = if levels > 1 { format!(", embedded from {base} to {levels}") } else { String::new() };
    format!(
        "{notes}# Parameters for a lattice rule{embedded}
{dimension}    # s = {dimension} dimensions
{points}    # modulus = n = {points} points
# Coordinates of generating vector, starting at j=1
{}",
        lines(lattice)
    )
}

fn lines(lattice: Lattice<&[u32]>) -> String {
    lattice.vector().iter().map(|generator| format!("{generator}\n")).collect()
}
