//! x
mod json; mod schema;
/// x
pub fn w(t: &super::Table) -> String { json::write(t) }
