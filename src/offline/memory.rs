//! Refusing a job before it runs out of memory.

use indicatif::HumanBytes;

use super::error::{Error, ErrorKind, Result};

/// Jobs under this size skip the question, which costs more than they do.
const SMALL: f64 = (64 << 20) as f64;

/// `Ok` if this process can have `bytes` more.
pub(crate) fn reserve(bytes: f64, remedy: &str) -> Result<()> {
    if bytes < SMALL {
        return Ok(());
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    // Zero means that this platform does not say.
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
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
