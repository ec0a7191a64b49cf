//! The tables in a `tables/` folder: their recipes, and rebuilding and checking them.

use std::fs;
use std::path::{Path, PathBuf};

use super::Table;
use super::error::{Error, Result, ensure};
use super::format::{self, OutputFormat, ReadOptions};
use super::search::{Method, Monitor, Recipe};
use crate::tables::{CUSTOM_FILES, DAMAGED};

/// One table's file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    name: String,
    path: PathBuf,
    /// A shipped table's recipe is known here, so that even a lost file can be rebuilt. A custom
    /// table's is in its file.
    recipe: Option<Recipe>,
}

/// The shipped recipes, the slowest first. They are final: a better table needs a new name.
///
/// Effort goes where it still lowers the figure, which is in few dimensions and at small sizes.
fn shipped() -> Result<Vec<(&'static str, String, Recipe)>> {
    let extensible = |dimension: usize, effort: u32| Recipe {
        effort,
        columns: Some(32),
        ..Recipe::new(Method::Row, dimension, 6..=20)
    };
    let mut sequence = extensible(1024, 2);
    sequence.criterion.weights = "decay:0.75".parse()?;
    let mut recipes = vec![("", "sequence".to_owned(), sequence)];
    for dimension in (1..=32).rev() {
        let effort = match dimension {
            2..=4 => 1536,
            5 | 7 | 8 => 768,
            6 | 9..=11 => 192,
            _ => 40,
        };
        recipes.push((
            "tuned",
            format!("tuned-{dimension}"),
            Recipe { beat_mean_from: Some(8), ..extensible(dimension, effort) },
        ));
    }
    for (size, effort) in (6..=20).rev().zip([12, 20, 32, 64, 128, 256, 256].into_iter().chain(std::iter::repeat(512)))
    {
        let recipe = |dimension: usize| Recipe { effort, ..Recipe::new(Method::Joint, dimension, size..=size) };
        recipes.extend((2..=16).map(|dimension| ("fixed", format!("fixed-{dimension}-{size}"), recipe(dimension))));
    }
    Ok(recipes)
}

/// The shipped tables and the custom ones in `folder`. If `only` is not empty, just those that it
/// names, whole or up to a `-`: `tuned`, `tuned-6`, `fixed-6`, `fixed-6-16`.
pub(crate) fn entries(folder: &Path, only: &[String]) -> Result<Vec<Entry>> {
    let entry = |(subfolder, name, recipe): (&str, String, Recipe)| Entry {
        path: folder.join(subfolder).join(format!("{name}.json")),
        name,
        recipe: Some(recipe),
    };
    let mut entries: Vec<Entry> = shipped()?.into_iter().map(entry).collect();
    let files =
        fs::read_dir(folder).and_then(|files| files.map(|file| Ok(file?.path())).collect::<std::io::Result<Vec<_>>>());
    let mut paths = files.map_err(|cause| {
        Error::io(folder, format_args!("{cause}: run this in a checkout of prenet, or name a folder with --dir"))
    })?;
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "json") && !path.ends_with("sequence.json"));
    paths.sort();
    entries.extend(paths.into_iter().map(|path| Entry {
        name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        path,
        recipe: None,
    }));

    let matches = |entry: &Entry, name: &String| {
        entry.name.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    for name in only {
        ensure!(
            entries.iter().any(|entry| matches(entry, name)),
            "no table is called `{name}`: names are sequence, tuned, tuned-1 to tuned-32, fixed, fixed-2-6 to fixed-16-20, and those of your own files"
        );
    }
    entries.retain(|entry| only.is_empty() || only.iter().any(|name| matches(entry, name)));
    Ok(entries)
}

/// The custom table of this name that was in `tables/` when this program was built.
pub(crate) fn custom(name: &str) -> Option<Result<Table>> {
    CUSTOM_FILES.iter().find(|(stem, _)| *stem == name).map(|(_, bytes)| format::read(bytes, &ReadOptions::default()))
}

/// `Ok` unless this program was built over damaged tables, to repair them.
pub(crate) fn check_build() -> Result<()> {
    let Some(first) = DAMAGED.first() else { return Ok(()) };
    Err(Error::format(format_args!(
        "this program was built while {first} was damaged: regenerate that table, then build again"
    )))
}

impl Entry {
    /// The file's name without `.json`.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Runs the table's recipe and replaces its file. A custom table that no finished search made
    /// is left as it is, and so is any table if the monitor stops the search. It says whether the file has changed.
    pub(crate) fn regenerate(&self, monitor: &Monitor) -> Result<bool> {
        let recipe = match &self.recipe {
            Some(recipe) => Some(recipe.clone()),
            None => format::load(&self.path, &ReadOptions::default())
                .map(|table| table.recipe.filter(|_| !table.cut_short))?,
        };
        let Some(recipe) = recipe else { return Ok(false) };
        let table = recipe.run(monitor).map_err(|error| error.within(&self.name))?;
        ensure!(!table.cut_short, "{}: the search was stopped, so the file is unchanged", self.name);
        self.path.parent().map(fs::create_dir_all).transpose().map_err(|cause| Error::io(&self.path, cause))?;
        let (text, before) = (format::write(&table.into(), OutputFormat::Json, "")?, fs::read_to_string(&self.path));
        format::save_text(&self.path, &text)?;
        Ok(!before.is_ok_and(|before| before.lines().eq(text.lines())))
    }

    /// Checks the file's checksum, rank and recipe, and computes every figure in it afresh.
    pub(crate) fn verify(&self) -> Result<()> {
        let table = format::load(&self.path, &ReadOptions::default())?;
        self.check(&table).map_err(|error| Error::format(error).within(self.path.display()))
    }

    fn check(&self, table: &Table) -> Result<()> {
        ensure!(
            self.recipe.is_none() || (table.recipe == self.recipe && !table.cut_short),
            "its recipe is not the shipped one: regenerate it"
        );
        let deficient = table.matrices.rank_deficient();
        ensure!(deficient.is_empty(), "matrix {} is not of full rank, which a table needs", deficient[0] + 1);
        let actual =
            table.recipe.as_ref().map(|recipe| recipe.merits(&table.matrices)).transpose()?.unwrap_or_default();
        ensure!(
            actual.len() == table.merits.len(),
            "it stores {} sizes and its recipe has {}: regenerate it",
            table.merits.len(),
            actual.len()
        );
        for (stored, actual) in table.merits.iter().zip(actual) {
            ensure!(*stored == actual, "it stores {stored:?} and its matrices give {actual:?}: regenerate it");
        }
        Ok(())
    }
}
