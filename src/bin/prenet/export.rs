//! `prenet export`

use crate::Result;
use crate::net::NetArgs;
use crate::output::NetOutput;

/// Write a table, or convert a file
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
    output: NetOutput,
    #[command(flatten)]
    net: NetArgs,
}

impl Export {
    pub fn run(self) -> Result {
        let table = self.net.load(self.log2n)?;
        self.output.destination.write(|out| self.output.write(&table, out))
    }
}
