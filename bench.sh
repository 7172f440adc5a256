#!/bin/sh
# Measures stc beside bzip3 and xz: sizes, times and peak memory. `./bench.sh --help` lists the options.
set -eu
exec cargo run --quiet --locked --release --manifest-path "$(dirname "$0")/Cargo.toml" \
    --package stc-tools --bin bench -- "$@"
