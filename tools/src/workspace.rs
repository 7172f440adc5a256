//! Finds the repository, and builds its programs.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The repository's top folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("tools/ is inside the repository")
}

/// The Cargo that built this tool.
pub fn cargo() -> Command {
    Command::new(env!("CARGO"))
}

/// Builds a package's program as a plain `cargo build --release` does, and returns its path.
pub fn build_release(package: &str) -> Result<PathBuf> {
    let mut build = cargo();
    build.args(["build", "--release", "--locked", "--message-format=json-render-diagnostics", "--package", package]);
    let output = build.arg("--manifest-path").arg(root().join("Cargo.toml")).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{package} does not build");
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>().flatten();
    messages.find_map(|message| message["executable"].as_str().map(PathBuf::from)).context("Cargo built no program")
}
