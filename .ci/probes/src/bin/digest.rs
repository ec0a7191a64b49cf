//! Prints the digest of every kind of output, or zero on an error.

#![cfg_attr(not(target_os = "linux"), no_std, no_main)]

#[path = "../../../../tests/core/digest.rs"]
mod digest;

#[cfg(target_arch = "aarch64")]
const _: () = assert!(cfg!(target_feature = "neon"));

fn all_releases() -> Result<u64, prenet::Error> {
    let earlier = if cfg!(feature = "later") { 0 } else { digest::digest()? ^ digest::additions()? };
    if cfg!(feature = "earlier") {
        return Ok(earlier);
    }
    Ok(earlier ^ digest::simulation()? ^ digest::outcomes()? ^ digest::warps_and_columns()?)
}

prenet_probes::program!(|| all_releases().unwrap_or(0));
