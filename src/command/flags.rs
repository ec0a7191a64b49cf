//! Telling the user of a flag that had no effect.

use std::sync::OnceLock;

use clap::ArgMatches;
use clap::parser::ValueSource;

use crate::command::output::warn;

static MATCHES: OnceLock<ArgMatches> = OnceLock::new();

/// Keeps the command's arguments, in which a default can be told from the same value typed.
pub(crate) fn remember(matches: &ArgMatches) {
    MATCHES.get_or_init(|| matches.subcommand().map_or(matches, |(_, command)| command).clone());
}

/// Those of these long flags that were typed.
pub(crate) fn given<'a>(flags: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    let typed = |matches: &ArgMatches, id: &str| {
        matches.ids().any(|known| known == id) && matches.value_source(id) == Some(ValueSource::CommandLine)
    };
    flags
        .iter()
        .copied()
        .filter(move |flag| MATCHES.get().is_some_and(|matches| typed(matches, &flag.replace('-', "_"))))
}

/// Warns of each of these long flags that was typed.
pub(crate) fn unused(flags: &[&str], reason: &str) {
    given(flags).for_each(|flag| warn(format_args!("--{flag} has no effect: {reason}")));
}
