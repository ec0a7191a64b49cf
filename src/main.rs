//! The `prenet` command.

fn main() -> std::process::ExitCode {
    prenet::run_command()
}
