//! The researchers' tools agree with the archives that the encoder writes.

use stc_encoder::{Options, Quiet, Transform, ablate, inspect, split};
use stc_tests::inputs::{every_bucket, pages};
use stc_tests::random::Random;
use stc_tests::{encode, transforms_in, with};

#[test]
fn the_ledger_sums_to_the_archive_however_it_is_made_up() {
    let input = [pages(1, 5), Random(2).bytes(900)].concat();
    let mut joined = Vec::new();
    for (index, &transform) in Transform::ALL.iter().enumerate() {
        joined.extend(encode(&input, &with(transform).block_size(700).unwrap()));
        let ledger = inspect(&joined[..]).unwrap();
        let payloads: u64 = ledger.components.iter().map(|row| row.compressed_bytes).sum();
        assert_eq!(ledger.archive_bytes, joined.len() as u64);
        assert_eq!(ledger.header_bytes + payloads, ledger.archive_bytes);
        assert_eq!(ledger.blocks.iter().map(|block| block.archive_bytes).sum::<u64>(), ledger.archive_bytes);
        assert_eq!(ledger.content_bytes(), ((index + 1) * input.len()) as u64);
        assert_eq!(
            (ledger.components[0].name.as_str(), ledger.components[0].raw_bytes),
            ("main", ledger.content_bytes())
        );
    }
    assert!(transforms_in(&joined).contains(&None), "no block was stored");
}

#[test]
fn the_ledger_lists_the_streams_that_split_gives() {
    let input = every_bucket(3, 5);
    let ledger = inspect(&encode(&input, &with(Transform::Paper))[..]).unwrap();
    let rows: Vec<_> = ledger.components.into_iter().map(|row| (row.name, row.raw_bytes as usize)).collect();
    let streams: Vec<_> = split(&input).unwrap().into_iter().map(|stream| (stream.name, stream.bytes.len())).collect();
    assert_eq!(rows, streams);
    assert_eq!(rows.len(), 14);
}

#[test]
fn a_block_of_one_payload_has_18_bytes_of_header() {
    for transform in [Transform::Auto, Transform::None] {
        assert_eq!(inspect(&encode(b"a", &with(transform))[..]).unwrap().header_bytes, 18);
    }
}

#[test]
fn the_header_counts_the_length_of_each_payload_but_the_last() {
    // The main payload's length takes two bytes, and those of twelve side payloads one each.
    let ledger = inspect(&encode(&pages(1, 5), &with(Transform::Paper))[..]).unwrap();
    assert_eq!((ledger.header_bytes, ledger.blocks[0].version), (18 + 2 + 12, 1));
}

#[test]
fn the_ablation_gives_the_sizes_that_encode_writes() {
    let options = [Options::default(), Options::default().block_size(1000).unwrap().lanes(2).unwrap()];
    for input in [Vec::new(), b"no digit".to_vec(), pages(4, 15)] {
        for options in &options {
            let variants = ablate(&input[..], options, &Quiet).unwrap();
            let names: Vec<_> = variants.iter().map(|variant| variant.transform.name()).collect();
            assert_eq!(names, ["none", "raw", "packed", "sorted", "paper", "model"]);
            for variant in variants {
                let archive = encode(&input, &options.clone().transform(variant.transform));
                assert_eq!(variant.archive_bytes, archive.len() as u64, "{}", variant.transform);
            }
        }
    }
}
