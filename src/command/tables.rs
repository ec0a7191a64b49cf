//! `prenet tables`

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::offline::catalog::{self, Entry};
use crate::offline::search::Monitor;

use crate::command::Result;
use crate::command::output::{progress_bar, say};

/// Lists the tables done by a run that has not ended.
const JOURNAL: &str = ".regenerating";

/// Rebuild or check the files in tables/
#[derive(clap::Args)]
#[command(after_help = "Examples, in a checkout:
  prenet tables regenerate --only fixed-3-8
  prenet tables verify --only fixed-3-8 --only tuned-1")]
pub(crate) struct Tables {
    #[command(subcommand)]
    action: Action,
    /// Just this table or family: sequence, tuned, tuned-6, fixed, fixed-6, fixed-6-16
    #[arg(long, global = true, value_name = "NAME")]
    only: Vec<String>,
    /// The folder of tables
    #[arg(long, global = true, default_value = "tables")]
    dir: PathBuf,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Run each table's recipe and replace its file; after an interruption, carry on
    Regenerate,
    /// Compute every stored figure afresh and compare
    Verify,
}

impl Tables {
    pub(crate) fn run(self) -> Result {
        let entries = catalog::entries(&self.dir, &self.only)?;
        match self.action {
            Action::Regenerate => regenerate(entries, &self.dir.join(JOURNAL)),
            Action::Verify => {
                for_each(&entries, |entry, _| Ok(entry.verify()?))?;
                say(format_args!("tables verified: {}", entries.len()));
                Ok(())
            }
        }
    }
}

fn regenerate(entries: Vec<Entry>, path: &Path) -> Result {
    let failed = |cause| format!("{}: {cause}", path.display());
    let earlier = fs::read_to_string(path).unwrap_or_default();
    // A line cut off by the interruption has no end, and does not count.
    let earlier: Vec<&str> = earlier.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')).collect();
    let (done, to_do): (Vec<Entry>, Vec<Entry>) =
        entries.iter().cloned().partition(|entry| earlier.contains(&entry.name()) && entry.verify().is_ok());
    if !done.is_empty() {
        say(format_args!("resuming: {} of {} tables are done", done.len(), entries.len()));
    }
    let journal = File::options().create(true).append(true).open(path).map_err(failed)?;
    for_each(&to_do, |entry, tell| {
        tell(format!("{}: searching", entry.name()));
        let verdict = if entry.regenerate(&Monitor::default())? { "changed" } else { "unchanged" };
        tell(format!("{}: its file is {verdict}", entry.name()));
        Ok((&journal).write_all(format!("{}\n", entry.name()).as_bytes()).map_err(failed)?)
    })?;
    drop(journal);
    // The journal of a wider run that was interrupted stays, for that run to carry on from.
    if earlier.iter().all(|name| entries.iter().any(|entry| entry.name() == *name)) {
        fs::remove_file(path).map_err(failed)?;
    }
    say(format_args!("tables regenerated: {}", entries.len()));
    Ok(())
}

/// Does every entry, whatever fails. Whole tables run side by side, which keeps cores busier than
/// sharing one does; each has a pool of its own so that no thread starts a second while it waits.
fn for_each(entries: &[Entry], job: impl Fn(&Entry, &dyn Fn(String)) -> Result + Sync) -> Result {
    let (bar, threads) = (progress_bar(entries.len() as u64)?, rayon::current_num_threads());
    let workers = threads.min(entries.len());
    let pools = (0..workers)
        .map(|_| rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build())
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let queue = Mutex::new(entries.iter());
    let work = |pool: &rayon::ThreadPool| {
        let failures = std::iter::from_fn(|| queue.lock().ok()?.next()).filter_map(|entry| {
            bar.set_message(entry.name().to_owned());
            let result = pool.install(|| job(entry, &|message| bar.suspend(|| say(message))));
            bar.inc(1);
            result.err()
        });
        failures.inspect(|error| bar.suspend(|| say(format_args!("error: {error}")))).count()
    };
    let failures: usize = std::thread::scope(|scope| {
        let workers: Vec<_> = pools.iter().map(|pool| scope.spawn(|| work(pool))).collect();
        workers.into_iter().map(|worker| worker.join().unwrap_or(1)).sum()
    });
    if failures == 0 { Ok(()) } else { Err(format!("{failures} of {} tables failed", entries.len()).into()) }
}
