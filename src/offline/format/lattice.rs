//! Rank-1 lattices: in LDData's and LatNet Builder's formats, which differ only in their comments, or as a list of
//! generators with no header, as on Kuo's page.

use super::array::{count_up, is_label, whole};
use super::text::{Line, Text, shown};
use crate::Lattice;
use crate::offline::error::{Error, Result};
use crate::points::lattice::rule::{MAX_POINTS, gcd};
use crate::points::net::MAX_DIMENSION;

/// With fewer lines, a first column that counts up may be chance.
const LEAST_NUMBERED: usize = 3;

/// Whether a file with no title is the dimension, the number of points, and generators below that. A lattice of
/// one dimension has the generator 1, so three other numbers from 1 are a list.
pub(super) fn resembles(text: &Text<'_>) -> bool {
    let [dimension, points, first] = text.first_numbers();
    let adds_up = text.single_lines() == text.lines.len() && dimension.saturating_add(2) == text.lines.len() as u128;
    adds_up && first < points && (dimension > 1 || first == 1)
}

/// Each generator of a file that has them in one row, or one to a line and perhaps after its number. It may have
/// headings.
fn listed<'a>(text: &'a Text<'a>) -> Option<Vec<(&'a Line<'a>, &'a str)>> {
    let filled =
        |line: &'a Line<'a>| (line, line.cells().into_iter().filter(|cell| !cell.is_empty()).collect::<Vec<_>>());
    let rows = text.lines.iter().map(filled).filter(|(_, cells)| !cells.is_empty());
    let rows: Vec<_> = rows.skip_while(|(_, cells)| is_label(cells[0])).collect();
    if let [(line, cells)] = &rows[..] {
        return Some(cells.iter().map(|&cell| (*line, cell)).collect());
    }
    let all_have = |count: usize| rows.iter().all(|(_, cells)| cells.len() == count);
    let is_numbered = all_have(2) && count_up(rows.iter().map(|(_, cells)| cells[0]), LEAST_NUMBERED);
    let is_bare = all_have(1) && !count_up(rows.iter().map(|(_, cells)| cells[0]), LEAST_NUMBERED + 1);
    (is_numbered || is_bare).then(|| rows.iter().map(|(line, cells)| (*line, cells[cells.len() - 1])).collect())
}

/// Whether the file is a list of generators. Published ones start with 1, and no header of a lattice but one does.
pub(super) fn is_list(text: &Text<'_>) -> bool {
    let is_numbered = || text.lines.len() > 1 && text.lines.last().is_some_and(|line| line.cells().len() == 2);
    !resembles(text) && listed(text).is_some_and(|list| list.len() > 1 && (whole(list[0].1) == Ok(1) || is_numbered()))
}

/// The size that a published file's name gives: `lattice-39102-1024-1048576.3600`, or `exod2_base2_m20.txt`.
pub(super) fn points_in_name(name: &str) -> Option<u64> {
    let leading_number =
        |text: &str| text[..text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len())].parse::<u32>().ok();
    if let Some((_, power)) = name.split_once("base") {
        let (base, rest) = power.split_once("_m")?;
        return base.parse::<u64>().ok()?.checked_pow(leading_number(rest)?);
    }
    let (stem, dimension) = name.strip_prefix("lattice-")?.split_once('.')?;
    leading_number(dimension).and(stem.rsplit_once('-')?.1.parse().ok())
}

/// `points` serves a file that has no header.
pub(super) fn read(text: &Text<'_>, points: Option<u64>) -> Result<Lattice<Vec<u32>>> {
    let has_title = text.says("lattice") || text.says("parameters for a lattice");
    // A list may have a title too, but it starts with 1 and is of no use without the number of points.
    let may_be_list = text.single_lines() == 0 || (text.first_numbers() == [1] && points.is_some());
    let has_header = resembles(text) || (has_title && !may_be_list);
    match listed(text) {
        Some(list) if !has_header && (is_list(text) || points.is_some()) => read_list(&list, points),
        _ => read_with_header(text),
    }
}

fn read_list(list: &[(&Line<'_>, &str)], points: Option<u64>) -> Result<Lattice<Vec<u32>>> {
    let remedy = "line 1: the file lists a lattice's generators, and not its number of points: pass --points";
    let points = points.ok_or_else(|| Error::format(remedy))?;
    crate::Quantity::Points.check(points, 1, MAX_POINTS)?;
    let mut vector = Vec::new();
    for (j, (line, cell)) in (1..).zip(list) {
        let generator = whole(cell).map_err(|cause| line.error(format_args!("`{}` {cause}", shown(cell))))?;
        vector.push(reduced(generator, j, points, line)?);
    }
    Ok(Lattice::new(&vector, points)?.into())
}

fn read_with_header(text: &Text<'_>) -> Result<Lattice<Vec<u32>>> {
    let mut reader = text.reader();
    let dimension = reader.count("the dimension", MAX_DIMENSION)?;
    let points = reader.number("the number of points", 64)?;
    if !(1..=MAX_POINTS).contains(&points) {
        return Err(reader.line.error(format_args!("the number of points is {points}: prenet takes 1 to 2^32")));
    }
    let mut vector = Vec::new();
    for j in 1..=dimension {
        let generator = reader.number(format_args!("generator {j} of {dimension}"), 64)?;
        vector.push(reduced(generator, j, points, &reader.line)?);
    }
    reader.finish()?;
    Ok(Lattice::new(&vector, points)?.into())
}

/// Generator `j` modulo the number of points.
fn reduced(generator: u64, j: usize, points: u64, line: &Line<'_>) -> Result<u32> {
    if let factor @ 2.. = gcd(generator, points) {
        return Err(line.error(format_args!(
            "generator {j} is {generator}, which shares the factor {factor} with the {points} points, so its coordinate would repeat values: correct it, or the number of points"
        )));
    }
    Ok((generator % points) as u32)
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
