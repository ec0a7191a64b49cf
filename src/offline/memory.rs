//! Refusing a job before it runs out of memory: the machine's, a control group's, or `ulimit`'s.
//!
//! ```
//! let error = prenet::offline::memory::reserve(1e18, "ask for less").unwrap_err();
//! assert!(error.to_string().ends_with("ask for less"));
//! ```

use std::fs;
use std::path::Path;

use indicatif::HumanBytes;

use super::error::{Error, ErrorKind, Result};

/// Jobs under this size skip the question, which costs more than they do.
const SMALL: f64 = (16 << 20) as f64;

/// `Ok` if this process can have `bytes` more.
///
/// # Errors
/// If it cannot. The message ends with `remedy`.
pub fn reserve(bytes: f64, remedy: &str) -> Result<()> {
    if bytes < SMALL {
        return Ok(());
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container =
        room_in_groups(Path::new("/sys/fs/cgroup"), &fs::read_to_string("/proc/self/cgroup").unwrap_or_default());
    // A Mac calls little of its memory available, and makes room by compressing. Zero means that it is not known.
    let free = if cfg!(target_os = "macos") { system.total_memory() } else { system.available_memory() };
    let machine = Some(free).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
    let available = machine.min(container);
    let limit = if bytes > available as f64 {
        format!("{} is available", HumanBytes(available))
    } else if !address_space_allows(bytes as usize) {
        "the limit on this process is lower".to_owned()
    } else {
        return Ok(());
    };
    let needed =
        if bytes < u64::MAX as f64 { HumanBytes(bytes as u64).to_string() } else { format!("{bytes:.1e} bytes") };
    Err(Error::new(ErrorKind::TooLarge, format_args!("this job needs {needed} of memory and {limit}: {remedy}")))
}

/// Untouched pages cost nothing, so this asks only about limits such as `ulimit -v`.
fn address_space_allows(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&mut probe);
    granted
}

/// The least room left in any control group that `memberships` names under `root`, or in one above it.
fn room_in_groups(root: &Path, memberships: &str) -> u64 {
    let room_in = |line: &str| {
        let (_, rest) = line.split_once(':')?;
        let (top, [limit, usage, cache], group) = match rest.split_once(':')? {
            ("", group) => (root.to_owned(), ["memory.max", "memory.current", "inactive_file "], group),
            (controllers, group) if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file "], group)
            }
            _ => return None,
        };
        let room = |folder: &Path| {
            let text = |name: &str| fs::read_to_string(top.join(folder).join(name)).unwrap_or_default();
            let number = |text: &str| text.trim().parse::<u64>().ok();
            // The kernel gives up cached files before it refuses.
            let cached = text("memory.stat").lines().find_map(|line| number(line.strip_prefix(cache)?)).unwrap_or(0);
            Some(number(&text(limit))?.saturating_sub(number(&text(usage)).unwrap_or(0).saturating_sub(cached)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    };
    memberships.lines().filter_map(room_in).min().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_nested_groups_counts() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("memory.max", "max"),
            ("a/memory.max", "1000\n"),
            ("a/memory.current", "700\n"),
            ("a/memory.stat", "anon 500\ninactive_file 100\n"),
            ("a/b/memory.max", "900"),
            ("memory/c/memory.limit_in_bytes", "50"),
        ];
        for (name, text) in files.map(|(name, text)| (root.path().join(name), text)) {
            fs::create_dir_all(name.parent().unwrap()).and_then(|()| fs::write(name, text)).unwrap();
        }
        let rooms = ["0::/a/b/deeper\n", "0::/", "3:cpu:/a\n2:blkio,memory:/c/d", ""]
            .map(|text| room_in_groups(root.path(), text));
        assert_eq!(rooms, [400, u64::MAX, 50, u64::MAX]);
    }
}
