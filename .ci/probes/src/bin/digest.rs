//! Prints the digest of every kind of output, or zero on an error.

#![cfg_attr(not(target_os = "linux"), no_std, no_main)]

#[path = "../../../../tests/core/digest.rs"]
mod digest;

#[cfg(target_arch = "aarch64")]
const _: () = assert!(cfg!(target_feature = "neon"));

prenet_probes::program!(|| digest::digest().and_then(|first| Ok(first ^ digest::additions()?)).unwrap_or(0));
