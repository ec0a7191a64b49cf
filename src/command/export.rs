//! `prenet export`

use crate::offline::format::{self, Contents, OutputFormat};

use crate::command::net::{NetArgs, cut_lattice};
use crate::command::output::{SourceOutput, warn_of_lost_digits};
use crate::command::span::Size;
use crate::command::{Result, flags};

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
        let found = self.net.reading.for_size(self.size).open(self.net.required_name()?, self.net.dim, log2n)?;
        let (contents, format) = match found {
            Contents::Plan(_) => {
                flags::unused(&["log2n", "points", "tent"], "a plan is exported whole");
                (found, self.output.format_or(OutputFormat::Json))
            }
            Contents::Lattice(lattice) => {
                let (lattice, format) =
                    (cut_lattice(lattice.view(), self.size)?, self.output.format_or(OutputFormat::Lattice));
                if !matches!(format, OutputFormat::Rust | OutputFormat::C) {
                    flags::unused(&["tent"], "this format holds the generating vector alone");
                }
                (Contents::Lattice(if self.tent { lattice.tent() } else { lattice }.into()), format)
            }
            contents => {
                self.size.log2()?;
                flags::unused(&["tent"], "it is for lattices");
                let (table, format) = (contents.into_net()?, self.output.format_or(OutputFormat::Dnet));
                self.net.warn_of_repeats(&table.matrices, table.matrices.log2_points());
                warn_of_lost_digits(&table.matrices, format);
                (table.into(), format)
            }
        };
        let text = format::write(&contents, format, &self.output.name())?;
        self.output.destination.write_text(&text)
    }
}
