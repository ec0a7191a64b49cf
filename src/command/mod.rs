//! The `prenet` command. It lives in the library so that what only it needs can stay private.

mod clashes;
mod expectation;
mod experiment;
mod export;
mod faure;
mod fit;
mod flags;
mod interrupt;
mod merit;
mod model;
mod net;
mod outcomes;
mod output;
mod plot;
mod points;
mod randomize;
mod rows;
mod sampling;
mod search;
mod span;
mod tables;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Pre-scrambled digital nets, lattices and fitted plans for randomized quasi-Monte Carlo.
#[derive(Parser)]
#[command(
    name = "prenet",
    version,
    after_help = "Examples:
  prenet points --dim 4 --log2n 10 --seed 7
  prenet search --dim 5 --log2n 8..12 --format rust --output net.rs
  prenet merit tuned --dim 6 --log2n 8..12

Data goes to standard output; progress and messages go to standard error."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The threads to use [default: all cores]; no result depends on it
    #[arg(long, global = true, value_name = "N", display_order = 100, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Expectation(expectation::Expectation),
    Outcomes(outcomes::Outcomes),
    Points(points::PrintPoints),
    Fit(fit::Fit),
    Export(export::Export),
    Search(search::Search),
    Merit(merit::Merit),
    Plot(plot::Plot),
    Experiment(experiment::Experiments),
    Tables(tables::Tables),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  prenet completions bash")]
    Completions {
        shell: clap_complete::Shell,
    },
}

fn run(cli: Cli) -> Result {
    interrupt::install()?;
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    if !matches!(cli.command, Command::Tables(_)) {
        crate::offline::catalog::check_build()?;
    }
    match cli.command {
        Command::Expectation(command) => command.run(),
        Command::Outcomes(command) => command.run(),
        Command::Points(command) => command.run(),
        Command::Fit(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Search(command) => command.run(),
        Command::Merit(command) => command.run(),
        Command::Plot(command) => command.run(),
        Command::Experiment(command) => command.run(),
        Command::Tables(command) => command.run(),
        Command::Completions { shell } => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "prenet", &mut script);
            output::Destination::default().write(|out| Ok(out.write_all(&script)?))
        }
    }
}

/// Runs the `prenet` command on this process's arguments.
pub fn run_command() -> ExitCode {
    let matches = Cli::command().get_matches();
    flags::remember(&matches);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match matches.subcommand().map_or(Ok(()), |(_, command)| clashes::check(command)).and_then(|()| run(cli)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error)
            if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            output::say(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
