//! Links Cortex-M programs as the example firmware is linked.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "arm") {
        println!("cargo::rustc-link-search={}/../../examples/firmware", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rustc-link-arg=-Tlink.x");
        // These run only on the larger board, and their stacks may not fit the smaller one.
        for program in ["job", "filter"] {
            println!("cargo::rustc-link-arg-bin={program}=--defsym=_stack_start=0x20100000");
        }
    }
}
