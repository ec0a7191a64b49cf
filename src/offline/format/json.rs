//! prenet's own table file.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::error::Category;

use super::schema::{self, FORMAT, VERSION};
use crate::Plan;
use crate::offline::error::{Error, Result};
use crate::offline::{Matrices, Table};

const FIELDS: [&str; 10] = [
    "format",
    "version",
    "dimension",
    "log2_points",
    "digits",
    "checksum",
    "cut_short",
    "recipe",
    "merits",
    "matrices",
];

fn optional<T: DeserializeOwned + Default>(file: &Value, name: &str) -> Result<T> {
    file.get(name).map_or(Ok(T::default()), |value| {
        T::deserialize(value).map_err(|cause| Error::format(format_args!("`{name}`: {cause}")))
    })
}

pub(super) fn read(text: &str) -> Result<Table> {
    let file: Value = serde_json::from_str(text).map_err(Error::format)?;
    let stored = schema::stored_matrices(&file).map_err(Error::format)?;
    schema::verify_checksum(&file, &stored).map_err(Error::format)?;
    if let Some(stray) =
        file.as_object().into_iter().flat_map(|fields| fields.keys()).find(|name| !FIELDS.contains(&name.as_str()))
    {
        return Err(Error::format(format_args!(
            "`{stray}` is not a field of a table: the fields are {}",
            FIELDS.join(", ")
        )));
    }
    let matrices = Matrices::new(stored.matrices, stored.digits)?;
    Ok(Table {
        matrices,
        recipe: optional(&file, "recipe")?,
        merits: optional(&file, "merits")?,
        cut_short: optional(&file, "cut_short")?,
    })
}

/// One line of JSON. Nothing here has a map or a fallible `Serialize`, so this cannot fail.
pub(super) fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

/// One matrix or one size to a line, so that a diff shows what changed.
pub(super) fn write(table: &Table) -> String {
    let net = &table.matrices;
    let list = |lines: Vec<String>| format!("[\n    {}\n  ]", lines.join(",\n    "));
    let values = [
        Some(line(&FORMAT)),
        Some(line(&VERSION)),
        Some(line(&net.dimension())),
        Some(line(&net.log2_points())),
        Some(line(&net.digits())),
        Some(line(&schema::checksum_text(net.columns()))),
        table.cut_short.then(|| line(&true)),
        table.recipe.as_ref().map(line),
        (!table.merits.is_empty()).then(|| list(table.merits.iter().map(line).collect())),
        Some(list(
            net.columns()
                .iter()
                .map(|matrix| line(&matrix.iter().map(|column| column >> (64 - net.digits())).collect::<Vec<_>>()))
                .collect(),
        )),
    ];
    let fields: Vec<_> =
        FIELDS.iter().zip(values).filter_map(|(name, value)| Some(format!("  \"{name}\": {}", value?))).collect();
    format!("{{\n{}\n}}\n", fields.join(",\n"))
}

/// Whether this is meant as a plan file, sound or not.
pub(super) fn is_plan(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains("\"prenet-plan\"")
}

pub(super) fn read_plan(text: &str) -> Result<Plan<Vec<u32>>> {
    serde_json::from_str(text).map_err(|cause| match cause.classify() {
        Category::Data => Error::format(cause),
        _ => Error::format(format_args!(
            "{cause}: the plan is cut short or damaged, so use an intact copy or fit it again"
        )),
    })
}

/// One field, and one item of a list, to a line.
pub(super) fn write_plan(plan: Plan<&[u32]>) -> String {
    let mut text = String::new();
    // Indentation of three levels or more is folded back onto its line.
    for line in serde_json::to_string_pretty(&plan).unwrap_or_default().lines() {
        let is_inner = line.starts_with("      ") || line.starts_with("    ]") || line.starts_with("    }");
        text += if is_inner || text.is_empty() { "" } else { "\n" };
        text += if is_inner { line.trim_start() } else { line };
    }
    text + "\n"
}
