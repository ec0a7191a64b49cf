//! Validates `tables/` and turns it into the statics that `src/points/net/tables.rs` includes. It also writes the
//! polynomials of a simulator's draws.

use std::error::Error;
use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

#[path = "src/points/normal/cubics.rs"]
mod cubics;
#[path = "src/offline/gf2.rs"]
mod gf2;
#[path = "src/base"]
mod base {
    pub mod hash;
}
#[path = "src/offline/construct/recurrence.rs"]
mod recurrence;
#[path = "src/offline/format/schema.rs"]
mod schema;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Lets the search binary build over damaged tables, so that it can regenerate them.
const REPAIR: &str = "PRENET_REPAIR_TABLES";
const JOE_KUO: &str = "tables/joe-kuo/new-joe-kuo-6.21201.txt";
const JOE_KUO_CHECKSUM: u64 = 0xe8ce_3bb7_27f4_85ec;
const WORDS_IN_PAGE: usize = 1024;
const WORDS_IN_CACHE_LINE: usize = 16;

fn main() {
    println!("cargo::rerun-if-changed=tables");
    println!("cargo::rerun-if-env-changed={REPAIR}");
    if let Err(error) = generate() {
        eprintln!("error: {error}");
        process::exit(1);
    }
}

fn generate() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut statics = Statics { out: out.clone(), code: String::new(), damaged: Vec::new() };
    let mut tuned = Vec::new();
    for dimension in 1..=32 {
        tuned.push(statics.shipped(&format!("tuned/tuned-{dimension}"), dimension, 32)?);
    }
    let mut fixed = Vec::new();
    for dimension in 2..=16 {
        let nets = (6..=20).map(|k| statics.shipped(&format!("fixed/fixed-{dimension}-{k}"), dimension, k));
        fixed.push(format!("[{}]", nets.collect::<Result<Vec<_>>>()?.join(", ")));
    }
    statics.shipped("sequence", 1024, 32)?;
    let (custom, custom_files) = statics.custom()?;

    let Statics { mut code, damaged, .. } = statics;
    writeln!(code, "pub(super) const TUNED: [&[u32]; 32] = [{}];", tuned.join(", "))?;
    writeln!(code, "pub(super) const FIXED: [[&[u32]; 15]; 15] = [{}];", fixed.join(", "))?;
    if has_feature("SOBOL") {
        code += &sobol(&out).map_err(|cause| format!("{JOE_KUO}: {cause}: restore the file"))?;
    }
    if has_feature("SEARCH") {
        writeln!(code, "pub(crate) const DAMAGED: &[&str] = &{damaged:?};")?;
        writeln!(code, "pub(crate) const CUSTOM_FILES: &[(&str, &[u8])] = &[{custom_files}];")?;
    }
    fs::write(out.join("tables.rs"), code)?;
    fs::write(out.join("cubics.rs"), cubics::for_streams())?;
    fs::write(out.join("column_normals.rs"), cubics::for_columns())?;
    Ok(fs::write(out.join("custom.rs"), custom)?)
}

fn has_feature(name: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{name}")).is_some()
}

struct Statics {
    out: PathBuf,
    code: String,
    damaged: Vec<String>,
}

impl Statics {
    /// Emits one shipped table, and returns a reference to it as source text.
    fn shipped(&mut self, stem: &str, dimension: usize, log2_points: usize) -> Result<String> {
        let path = PathBuf::from(format!("tables/{stem}.json"));
        let table = load(&path).and_then(|table| {
            let (found, needed) =
                ((table.matrices.len(), table.matrices[0].len(), table.digits), (dimension, log2_points, 32));
            if found == needed {
                Ok(table)
            } else {
                Err(format!("(dimension, log2_points, digits) is {found:?}, not {needed:?}").into())
            }
        });
        let mut matrices = self.unless_damaged(&path, table)?.map_or(Vec::new(), |table| table.matrices);
        // If a matrix's columns lay whole pages apart, they would all fall in one set of the cache.
        let padding = if dimension.is_multiple_of(WORDS_IN_PAGE) { WORDS_IN_CACHE_LINE } else { 0 };
        matrices.resize(dimension + padding, vec![0; log2_points]);
        let name = identifier(&path)?;
        self.code += &as_bytes(&self.out, &name, &matrices)?;
        Ok(format!("&{name}"))
    }

    /// The statics for the user's own files, and the list by which the binary finds them.
    fn custom(&mut self) -> Result<(String, String)> {
        let mut paths = fs::read_dir("tables")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        // Hidden files are an editor's or the system's, such as macOS's `._mine.json`.
        let is_own =
            |name: &str| name.to_lowercase().ends_with(".json") && !name.starts_with('.') && name != "sequence.json";
        paths.retain(|path| is_own(&path.file_name().unwrap_or_default().to_string_lossy()));
        paths.sort();
        let (mut code, mut files) = (String::new(), String::new());
        for path in paths {
            let Some(table) = self.unless_damaged(&path, load(&path))? else { continue };
            let (name, stem) = (identifier(&path)?, path.file_stem().unwrap_or_default());
            let word = if table.digits <= 32 { "u32" } else { "u64" };
            writeln!(code, "/// The table {stem:?}.")?;
            writeln!(
                code,
                "pub static {name}: crate::Net<&[{word}]> = match crate::Net::new(&{}, {}) {{ Ok(net) => net, Err(_) => panic!() }};",
                literal(&table),
                table.matrices.len()
            )?;
            // A copy, since cargo does not run this script again when the checkout moves.
            fs::write(self.out.join(format!("{name}.json")), fs::read(&path)?)?;
            write!(files, "({stem:?}, include_bytes!(\"{name}.json\")), ")?;
        }
        Ok((code, files))
    }

    /// Fails the build on a damaged table, except in a build made to repair it.
    fn unless_damaged(&mut self, path: &Path, table: Result<schema::Stored>) -> Result<Option<schema::Stored>> {
        let path = path.display();
        match table {
            Ok(table) => Ok(Some(table)),
            Err(cause) if has_feature("SEARCH") && env::var_os(REPAIR).is_some() => {
                println!("cargo::warning={path}: {cause}; this build is good for `prenet tables` only");
                self.damaged.push(path.to_string());
                Ok(None)
            }
            Err(cause) => Err(format!(
                "{path}: {cause}\nRestore the file, or rebuild it with\n    {REPAIR}=1 cargo run --release --features search -- tables regenerate --only NAME"
            )
            .into()),
        }
    }
}

fn load(path: &Path) -> Result<schema::Stored> {
    let text = fs::read_to_string(path).map_err(|cause| format!("it cannot be read as UTF-8: {cause}"))?;
    let file = serde_json::from_str(text.trim_start_matches('\u{feff}'));
    let file = file.map_err(|cause| format!("it is not JSON: {cause}"))?;
    let table = schema::stored_matrices(&file)?;
    for (j, columns) in (1..).zip(&table.matrices) {
        let (rank, full) = (gf2::rank(columns.iter().copied()), columns.len().min(table.digits as usize));
        if rank < full {
            return Err(format!("matrix {j} has rank {rank}, not {full}").into());
        }
    }
    schema::verify_checksum(&file, &table)?;
    Ok(table)
}

/// `tuned-6.json` becomes `TUNED_6`.
fn identifier(path: &Path) -> Result<String> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_uppercase().replace('-', "_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        Ok(name)
    } else {
        Err(format!("{}: a table's name is a letter, then letters, digits, `-` and `_`: rename it", path.display())
            .into())
    }
}

/// The words in the order that `Net` stores them.
fn column_major(matrices: &[Vec<u64>]) -> impl Iterator<Item = u64> {
    (0..matrices[0].len()).flat_map(move |column| matrices.iter().map(move |matrix| matrix[column]))
}

fn literal(table: &schema::Stored) -> String {
    let drop = if table.digits <= 32 { 32 } else { 0 };
    format!("{:?}", column_major(&table.matrices).map(|word| word >> drop).collect::<Vec<_>>())
}

fn sobol(out: &Path) -> Result<String> {
    let mut matrices = vec![recurrence::sobol_columns(0, &[], 32)];
    for (number, line) in (1..).zip(fs::read_to_string(JOE_KUO)?.lines()).skip(1) {
        let values: Vec<u64> = line.split_whitespace().map_while(|token| token.parse().ok()).collect();
        match values.as_slice() {
            [_, degree @ 1..=32, inner, initial @ ..] if initial.len() as u64 == *degree => {
                matrices.push(recurrence::sobol_columns(*inner, initial, 32));
            }
            _ => {
                return Err(
                    format!("line {number} is not an index, a degree, a polynomial and its direction numbers").into()
                );
            }
        }
    }
    let checksum = base::hash::checksum(column_major(&matrices));
    if checksum != JOE_KUO_CHECKSUM {
        return Err(format!("its checksum is {checksum:#x}, not {JOE_KUO_CHECKSUM:#x}").into());
    }
    as_bytes(out, "SOBOL", &matrices)
}

/// A static of 32-bit words that goes in as a file of bytes: as literals they would cost every build seconds.
fn as_bytes(out: &Path, name: &str, matrices: &[Vec<u64>]) -> Result<String> {
    let to_bytes = if env::var("CARGO_CFG_TARGET_ENDIAN")? == "big" { u32::to_be_bytes } else { u32::to_le_bytes };
    let bytes: Vec<u8> = column_major(matrices).flat_map(|word| to_bytes((word >> 32) as u32)).collect();
    fs::write(out.join(format!("{name}.bin")), &bytes)?;
    Ok(format!(
        "pub(super) static {name}: [u32; {}] = bytemuck::must_cast(*include_bytes!(\"{name}.bin\"));\n",
        bytes.len() / 4
    ))
}
