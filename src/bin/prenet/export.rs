//! `prenet export`

use prenet::offline::format::{self, Contents, Output};

use crate::net::{NetArgs, cut_lattice};
use crate::output::{SourceOutput, warn_of_lost_digits};
use crate::span::Size;
use crate::{Result, flags};

/// Write a table, or convert the file of a net, a lattice or a plan
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet export --table tuned --dim 6 --log2n 16 --output tuned.dnet
  prenet export tuned.dnet --format rust
  prenet export niederreiter --dim 4 --log2n 12 --interlace 2 --format json")]
pub(crate) struct Export {
    #[command(flatten)]
    size: Size,
    /// Put the tent map in a lattice's Rust or C source
    #[arg(long)]
    tent: bool,
    #[command(flatten)]
    output: SourceOutput,
    #[command(flatten)]
    net: NetArgs,
}

impl Export {
    pub(crate) fn run(self) -> Result {
        let log2n = self.size.log2().ok().flatten();
        let text = match self.net.reading.for_size(self.size).open(self.net.required_name()?, self.net.dim, log2n)? {
            Contents::Plan(plan) => {
                flags::unused(&["log2n", "points", "tent"], "a plan is exported whole");
                format::write_plan(plan.view(), self.output.format_or(Output::Json), &self.output.name())?
            }
            Contents::Lattice(lattice) => {
                let (lattice, format) =
                    (cut_lattice(lattice.view(), self.size)?, self.output.format_or(Output::Lattice));
                if !matches!(format, Output::Rust | Output::C) {
                    flags::unused(&["tent"], "this format holds the generating vector alone");
                }
                format::write_lattice(if self.tent { lattice.tent() } else { lattice }, format, &self.output.name())?
            }
            contents => {
                self.size.log2()?;
                flags::unused(&["tent"], "it is for lattices");
                let (table, format) = (contents.into_net()?, self.output.format_or(Output::Dnet));
                self.net.warn_of_repeats(&table.matrices, table.matrices.log2_points());
                warn_of_lost_digits(&table.matrices, format);
                format::write_named(&table, format, &self.output.name())?
            }
        };
        self.output.destination.write(|out| Ok(out.write_all(text.as_bytes())?))
    }
}
