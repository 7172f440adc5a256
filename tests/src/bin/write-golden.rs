//! Writes the golden vectors that are missing. It never overwrites one: a released format's vectors are final.

use stc_tests::golden::{catalogue, hash_line};
use std::{fs, io, path::Path};

fn main() -> io::Result<()> {
    for vector in catalogue::accepted() {
        write_if_missing(&vector.path(), || vector.encode())?;
        write_if_missing(&vector.path().with_extension("sha256"), || hash_line(&vector.content()).into_bytes())?;
    }
    for vector in catalogue::refused() {
        write_if_missing(&vector.path(), || vector.bytes)?;
    }
    Ok(())
}

fn write_if_missing(path: &Path, make: impl FnOnce() -> Vec<u8>) -> io::Result<()> {
    if !path.try_exists()? {
        let bytes = make();
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, &bytes)?;
        println!("{:7} {}", bytes.len(), path.display());
    }
    Ok(())
}
