//! `prenet export`

use prenet::offline::format::{self, Contents, Output};

use crate::net::{NetArgs, net_of};
use crate::output::SourceOutput;
use crate::{Result, flags};

/// Write a table, or convert the file of a net or a plan
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet export --table tuned --dim 6 --log2n 16 --output tuned.dnet
  prenet export tuned.dnet --format rust
  prenet export niederreiter --dim 4 --log2n 12 --interlace 2 --format json")]
pub struct Export {
    /// Keep the first 2^K points [default: all]
    #[arg(long, value_name = "K")]
    log2n: Option<u32>,
    #[command(flatten)]
    output: SourceOutput,
    #[command(flatten)]
    net: NetArgs,
}

impl Export {
    pub fn run(self) -> Result {
        match self.net.reading.open(self.net.required_name()?, self.net.dim, self.log2n)? {
            Contents::Plan(plan) => {
                flags::unused(&["log2n"], "a plan is exported whole");
                let text = format::write_plan(plan.view(), self.output.format_or(Output::Json), &self.output.name())?;
                self.output.destination.write(|out| Ok(out.write_all(text.as_bytes())?))
            }
            contents => {
                let (table, format) = (net_of(contents)?, self.output.format_or(Output::Dnet));
                self.net.warn_of_repeats(&table.matrices, table.matrices.log2_points());
                self.output.destination.write(|out| self.output.write(&table, format, out))
            }
        }
    }
}
