//! The formats that prenet writes.

use super::{Contents, json, lattice};
use crate::offline::error::{Error, Result, ensure, name_of};
use crate::offline::{Matrices, Table};
use crate::plan::export::c::Header;
use crate::plan::export::shader;
use crate::{Lattice, Plan};

const DEFAULT_NAME: &str = "prenet_net";

/// A format that prenet writes. Each carries the table's recipe, if it has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum OutputFormat {
    /// LDData's digital net, which QMCPy loads.
    #[default]
    Dnet,
    /// prenet's own table file, which can go in `tables/`.
    Json,
    /// Rust source with a static `NET`, `LATTICE` or `PLAN`, for a `no_std` program to include.
    Rust,
    /// A C99 header with the matrices and a generator.
    C,
    /// SSJ's digital net: at most 2^30 points, and digits past the 31st are dropped.
    Ssj,
    /// LDData's rank-1 lattice, which QMCPy loads.
    Lattice,
    /// LatNet Builder's rank-1 lattice.
    LatnetLattice,
    /// LDData's polynomial lattice rule, for a plain one that a search has just made.
    Plattice,
    /// LDData's Sobol' direction numbers, likewise.
    Sobol,
    /// Functions for a WebGPU shader, with the first 32 digits.
    Wgsl,
    /// The same for GLSL ES 3.00, as in WebGL2, or later.
    Glsl,
}

/// The error for a format that cannot hold `what`.
pub(super) fn refusal(format: OutputFormat, what: &str, formats: &str) -> Error {
    Error::argument(format_args!("the format {} does not hold {what}: choose {formats}", name_of(format)))
}

/// Each note on a comment line.
pub(super) fn commented(notes: &[String], comment: &str) -> String {
    notes.iter().map(|note| format!("{comment} {note}\n")).collect()
}

/// The text of a file that holds a net, a lattice or a plan. The names in a C header or a shader start with `name`, so
/// that a program can include several. Source code has a lattice's tent map too.
///
/// # Errors
/// If the format is not one for such contents, or cannot hold that many points.
pub fn write(contents: &Contents, format: OutputFormat, name: &str) -> Result<String> {
    match contents {
        Contents::Net(table) => net_text(table, format, name, &notes(table)),
        Contents::Lattice(lattice) => lattice_text(lattice.view(), format, name, &[]),
        Contents::Plan(plan) => plan_text(plan.view(), format, name),
    }
}

pub(crate) fn plan_text(plan: Plan<&[u32]>, format: OutputFormat, name: &str) -> Result<String> {
    match format {
        OutputFormat::Json => Ok(json::write_plan(plan)),
        OutputFormat::Rust => Ok(plan.to_rust()),
        OutputFormat::C => Ok(plan.to_c(name)),
        _ => Err(refusal(format, "a plan", "json, rust or c")),
    }
}

pub(super) fn lattice_text(
    lattice: Lattice<&[u32]>,
    format: OutputFormat,
    name: &str,
    notes: &[String],
) -> Result<String> {
    match format {
        OutputFormat::Lattice => Ok(lattice::for_lddata(lattice, &commented(notes, "#"))),
        OutputFormat::LatnetLattice => Ok(lattice::for_latnet(lattice, &commented(notes, "#"))),
        OutputFormat::Rust => Ok(crate::plan::export::lattice::rust(lattice, &commented(notes, "//"))),
        OutputFormat::C => Ok(crate::plan::export::lattice::header(lattice, name, &commented(notes, "//"))),
        _ => Err(refusal(format, "a rank-1 lattice", "lattice, latnet-lattice, rust or c")),
    }
}

/// `Ok` unless a net of 2^`k` points in this dimension is too large for the format.
pub(crate) fn check_room(format: OutputFormat, dimension: usize, k: u32) -> Result<()> {
    let (is_shader, most) = (matches!(format, OutputFormat::Wgsl | OutputFormat::Glsl), shader::MOST_WORDS);
    ensure!(
        format != OutputFormat::Ssj || k <= 30,
        "the net has 2^{k} points and SSJ takes 2^30: ask for a smaller size, or choose another format"
    );
    ensure!(
        !is_shader || (k <= 32 && dimension.saturating_mul(k as usize) <= most),
        "the net has {dimension} x {k} words, and a shader takes {most} in up to 32 columns: lower --dim or --log2n"
    );
    Ok(())
}

pub(super) fn net_text(table: &Table, format: OutputFormat, name: &str, notes: &[String]) -> Result<String> {
    let net = &table.matrices;
    let (dimension, k, digits) = (net.dimension(), net.log2_points(), net.digits());
    check_room(format, dimension, k)?;
    let bits = if digits <= 32 { 32 } else { 64 };
    Ok(match format {
        OutputFormat::Json => json::write(table),
        // QMCPy wants 2^k for the size, single spaces and no blank line.
        OutputFormat::Dnet => format!(
            "# dnet\n{}2 # base\n{dimension} # dimensions\n{} # 2^{k} points\n{digits} # digits\n{}",
            commented(notes, "#"),
            1u128 << k,
            by_coordinate(net, digits)
        ),
        OutputFormat::Ssj => {
            let (notes, rows, points) = (commented(notes, "//"), digits.min(31), 1u64 << k);
            format!(
                "{notes}2 // base\n{k} // columns\n{rows} // rows\n{points} // points\n{dimension} // dimensions\n{}",
                by_coordinate(net, 31)
            )
        }
        OutputFormat::Rust => format!(
            "// A base-2 digital net written by prenet. Sample it with
// `prenet::Sampler::<{dimension}>::with_net(NET, seed)`.
{}
/// 2^{k} points in {dimension} dimensions.
#[rustfmt::skip]
pub static NET: prenet::Net<&[u{bits}]> = match prenet::Net::new(&[
{}], {dimension}) {{
    Ok(net) => net,
    Err(_) => panic!(\"the words are not whole columns\"),
}};
",
            commented(notes, "//"),
            by_column(net, bits)
        ),
        OutputFormat::C => c_header(net, bits, name, notes),
        OutputFormat::Wgsl | OutputFormat::Glsl => {
            let column = |c: usize| net.columns().iter().map(move |matrix| (matrix[c] >> 32) as u32);
            let template = if format == OutputFormat::Wgsl { shader::WGSL } else { shader::GLSL };
            let words: Vec<u32> = (0..k as usize).flat_map(column).collect();
            shader::shader(template, name, dimension, &words, &commented(notes, "//"))
        }
        _ => return Err(refusal(format, "a digital net", "dnet, json, rust, c, wgsl, glsl or ssj")),
    })
}

fn c_header(net: &Matrices, bits: usize, name: &str, notes: &[String]) -> String {
    const COMMENT: &str = "// A base-2 digital net written by prenet: C99, with no allocation and no library.
//
//     name_sampler sampler;
//     double point[NAME_DIMENSION];
//     name_seed(&sampler, 7, 0);  // a seed, and a replicate of it
//     while (name_next(&sampler, point)) use(point);
//
// name_next_normal gives standard normals, and each has a form that ends in _f32. For random access, as in a CUDA
// kernel, take name_uniform or name_normal of name_word(name_key(7, 0), index, j).
//
// The points are those of the Rust crate. Before the shift, coordinate j of a point is an XOR of name_columns[c][j],
// read as a binary fraction.";
    // The first header that a program includes also answers to these.
    const COMMON_NAMES: &str = "#ifndef PRENET_NET_H
#define PRENET_NET_H
#define PRENET_DIMENSION NAME_DIMENSION
#define PRENET_LOG2_POINTS NAME_LOG2_POINTS
#define prenet_columns name_columns
#endif
";
    let name = if name.eq_ignore_ascii_case("prenet") { DEFAULT_NAME } else { name };
    let mut header = Header::new(name, format!("{COMMENT}\n{}", commented(notes, "//")).trim_end());
    header.add("#define NAME_LOG2_POINTS $SIZE", &[("SIZE", &net.log2_points().to_string())]);
    let column = |c: usize| net.columns().iter().map(|matrix| matrix[c] >> (64 - bits)).collect();
    header.add_net(net.dimension(), &(0..net.log2_points() as usize).map(column).collect::<Vec<_>>(), bits);
    header.add_table_points(bits);
    header.add(COMMON_NAMES, &[]);
    header.finish()
}

fn notes(table: &Table) -> Vec<String> {
    let recipe = table.recipe.iter().map(|recipe| format!("recipe: {}", json::line(recipe)));
    let merits = table.merits.iter().map(|merit| format!("merit: {}", json::line(merit)));
    let cut_short =
        table.cut_short.then(|| "cut short: the search was stopped early, so the recipe gives another net".into());
    recipe.chain(merits).chain(cut_short).collect()
}

fn by_coordinate(net: &Matrices, digits: u32) -> String {
    let line = |matrix: &Vec<u64>| {
        matrix.iter().map(|column| (column >> (64 - digits)).to_string()).collect::<Vec<_>>().join(" ") + "\n"
    };
    net.columns().iter().map(line).collect()
}

fn by_column(net: &Matrices, bits: usize) -> String {
    let line = |c: usize| {
        let words: Vec<_> =
            net.columns().iter().map(|matrix| format!("0x{:01$x}", matrix[c] >> (64 - bits), bits / 4)).collect();
        let rows: Vec<_> = words.chunks(256 / bits).map(|row| row.join(", ")).collect();
        format!("    {},\n", rows.join(",\n    "))
    };
    (0..net.log2_points() as usize).map(line).collect()
}
