//! A plan's steps, and the two ways to write them: as varints, or coded, which takes format 3.

use crate::base::arithmetic::Encoder;
use crate::base::varint;
use crate::container::stages::numbers::Numbers;

// Where a coded step's source is: the inner block, near the last other source, or anywhere.
const INNER: u32 = 1;
const NEAR: u32 = 2;
const FAR: u32 = 3;
/// In a series of versions the distance changes by the length of an edit. Beyond this it is quicker said afresh.
const NEAREST_FAR: usize = 1 << 10;

/// So many bytes from the inner block, which is source 0, from a noise stream, or from earlier in the content.
#[derive(Clone, Copy)]
pub struct Step {
    pub source: usize,
    pub length: usize,
}

pub fn plain(steps: &[Step]) -> Vec<u8> {
    let mut plan = Vec::new();
    steps.iter().flat_map(|step| [step.source, step.length]).for_each(|number| varint::write(&mut plan, number));
    plan
}

/// The sizes of the content, of the inner block and of each of the `noise_streams`, and then a coded stream.
pub fn coded(steps: &[Step], noise_streams: usize) -> Vec<u8> {
    let (mut coder, mut sizes) = (Encoder::default(), vec![0; 2 + noise_streams]);
    let [mut ways, mut sources, mut lengths]: [[Numbers; 3]; 3] = Default::default();
    let (mut last_way, mut last_source) = (0, 0);
    for &Step { source, length } in steps {
        let apart = source.abs_diff(last_source);
        let way = if source == 0 {
            INNER
        } else if apart < NEAREST_FAR.min(source / 2) {
            NEAR
        } else {
            FAR
        };
        ways[last_way].write(&mut coder, way);
        last_way = way as usize - 1;
        if way != INNER {
            let number = if way == NEAR { 2 * apart + usize::from(source <= last_source) } else { source };
            sources[last_way].write(&mut coder, number as u32);
            last_source = source;
        }
        lengths[last_way].write(&mut coder, length as u32);
        sizes[0] += length;
        sizes.get_mut(1 + source).into_iter().for_each(|size| *size += length);
    }
    let mut plan = Vec::new();
    sizes.into_iter().for_each(|size| varint::write(&mut plan, size));
    [plan, coder.finish()].concat()
}
