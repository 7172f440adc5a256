//! Packs the fixed tables into one file, with a range coder that knows their records and so beats deflate.
//!
//! A constant unpacks the file while the decoder compiles, so the program holds the same bytes as ever.

/// The packed file's name in the zip.
pub const NAME: &str = "t";
/// The tables start with an order of so many bytes, which is kept as it is. Records follow.
const ORDER: usize = 205;
/// A record: how many rows to move on by, then 16 weights.
const RECORD: usize = 17;

/// Changes `source` to take each of the included `tables`, given with its path, from the packed file. Returns that.
pub fn pack_into(source: &mut String, tables: &mut [(String, Vec<u8>)]) -> Vec<u8> {
    // The one that begins with the order goes first.
    tables.sort_by_key(|(_, table)| table.len() % RECORD == 0);
    let mut joined = Vec::new();
    for (path, table) in tables {
        let rest = if joined.is_empty() { "T_".to_owned() } else { format!("T_.split_at({}).1", joined.len()) };
        let part = format!("{rest}.split_at({}).0", table.len());
        *source = source.replace(&format!("include_bytes!(\"{path}\")"), &part);
        joined.extend_from_slice(table);
    }
    *source += &unpacker(joined.len());
    pack(&joined)
}

/// Codes each byte in unary, as 0, -1, 1, -2 and so on. A weight's odds depend on the one in the record before, and on
/// how large the last few were.
fn pack(tables: &[u8]) -> Vec<u8> {
    let mut packed = tables[..ORDER].to_vec();
    let (mut counts, mut above, mut recent, mut range) = (vec![[1, 1]; 1 << 13], [0; RECORD], 0, 1u64);
    for (place, &byte) in tables.iter().enumerate().skip(ORDER) {
        let rank = usize::from(byte << 1 ^ (byte.cast_signed() >> 7).cast_unsigned());
        let column = place % RECORD;
        let context = if column == ORDER % RECORD { 0 } else { 1 + above[column] + recent / 16 * 5 };
        for step in 0..=rank {
            while range < 1 << 32 {
                packed.push(0);
                range <<= 8;
            }
            let [stops, goes] = &mut counts[context << 8 | step];
            let stop = range / (*stops + *goes) * *stops;
            if step == rank {
                (range, *stops) = (stop, *stops + 2);
            } else {
                (range, *goes) = (range - stop, *goes + 2);
                add(&mut packed, stop);
            }
        }
        // The ranks past 4 count as 3 or 4, which keeps their signs.
        above[column] = rank.min(4 - rank % 2);
        recent = recent * 7 / 8 + above[column] * 2;
    }
    packed
}

/// Adds to a number whose highest byte comes first.
fn add(number: &mut [u8], mut carry: u64) {
    for byte in number.iter_mut().rev() {
        carry += u64::from(*byte);
        (*byte, carry) = (carry as u8, carry >> 8);
        if carry == 0 {
            return;
        }
    }
}

/// The mirror of `pack`, as the constant `T_`. Its variables: `e` the place, `t` the step, `l` the range, `s` the code,
/// `i` the place in the file `f`, `n` the tables, `u` the counts, `a` the ranks above, and `r` the recent ones.
fn unpacker(length: usize) -> String {
    let first = ORDER % RECORD;
    format!(
        "#[allow(long_running_const_eval)]const T_:&[u8]=&{{let f=include_bytes!(\"../{NAME}\");\
        let(mut e,mut t,mut l,mut s,mut i,mut r)=(0,0,1,0,{ORDER},0);\
        let(mut n,mut u,mut a)=([0;{length}],[[1,1];1<<13],[0;{RECORD}]);\
        while e<{ORDER}{{n[e]=f[e];e+=1}}\
        while e<{length}{{\
            while l<1<<32{{s=s<<8|f[i]as u64;i+=1;l<<=8}}\
            let u=&mut u[if e%{RECORD}=={first}{{t}}else{{1+a[e%{RECORD}]+r/16*5<<8|t}}];\
            let f=l/(u[0]+u[1])*u[0];\
            if s<f{{\
                l=f;u[0]+=2;n[e]=(t/2^t%2*255)as u8;a[e%{RECORD}]=if t<4{{t}}else{{4-t%2}};r=r*7/8+a[e%{RECORD}]*2;t=0;e+=1\
            }}else{{l-=f;u[1]+=2;s-=f;t+=1}}\
        }}n}};"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use stc_tools::workspace;
    use std::{fs, process::Command};

    #[test]
    fn the_compiler_unpacks_the_very_bytes() {
        let read = |name| fs::read(workspace::root().join("decoder/tables").join(name)).unwrap();
        let every_byte = (0..=255).cycle().take(RECORD * 16).collect();
        let tables = [("a", read("generic.bin")), ("b", read("latin205.bin")), ("c", every_byte)];
        let mut source = "const A:[&[u8];3]=[include_bytes!(\"a\"),include_bytes!(\"b\"),include_bytes!(\"c\")];\
            fn main(){std::io::Write::write_all(&mut std::io::stdout(),&A.concat()).unwrap()}"
            .to_owned();
        let packed = pack_into(&mut source, &mut tables.clone().map(|(path, table)| (path.to_owned(), table)));

        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("src")).unwrap();
        fs::write(folder.path().join("src/main.rs"), source).unwrap();
        fs::write(folder.path().join(NAME), packed).unwrap();
        let mut build = Command::new("rustc");
        assert!(build.args(["--edition=2024", "src/main.rs"]).current_dir(&folder).status().unwrap().success());
        let unpacked = Command::new(folder.path().join("main")).output().unwrap().stdout;
        assert_eq!(unpacked, tables.map(|(_, table)| table).concat());
    }
}
