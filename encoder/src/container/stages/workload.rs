//! How a block's work divides among the stages, for a progress bar.

use super::mode::{Coding, Mode};
use crate::host::Stage;
use crate::options::Transform;
use crate::side::digit_model::DigitModel;
use crate::side::model::SideModel;

/// The stages of a main stream, with costs as in [`SideModel::COST`].
const MAIN_STREAM: [(Stage, [f64; 2]); 3] =
    [(Stage::Words, [20.0, 0.0]), (Stage::Bwt, [60.0, 0.0]), (Stage::Walk, [200.0, 0.0])];

/// One stage's share in the coding of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// The stage.
    pub stage: Stage,
    /// How often it runs from 0 to its total.
    pub passes: usize,
    /// What each pass costs, in rough nanoseconds. Only the proportions count.
    pub cost: f64,
}

/// The stages that follow [`Host::plan`](crate::Host::plan) with these `transforms`, for a block of so many `bytes` and
/// `digits`.
///
/// ```
/// use stc_encoder::{Stage, Transform, workload};
///
/// let loads = workload(&[Transform::Paper, Transform::Model], 1000, 10);
/// let passes = |stage| loads.iter().find(|load| load.stage == stage).map(|load| load.passes);
/// assert_eq!([Stage::Walk, Stage::Digits, Stage::Echoes].map(passes), [Some(1), Some(2), None]);
/// ```
pub fn workload(transforms: &[Transform], bytes: u64, digits: u64) -> Vec<Load> {
    let modes: Vec<_> = transforms.iter().copied().filter_map(Mode::asked_by).collect();
    let main_streams = modes.chunk_by(Mode::shares_main_stream).flat_map(|_| MAIN_STREAM);
    let sides = modes.iter().flat_map(|mode| match mode.line().coding {
        Coding::Stored | Coding::Whole => Vec::new(),
        Coding::Split(_) => vec![(DigitModel::STAGE, DigitModel::COST)],
        Coding::Chain(stages, _) => stages.iter().map(|stage| (stage.stage, stage.cost)).collect(),
    });
    let mut loads = Vec::<Load>::new();
    for (stage, [of_a_byte, of_a_digit]) in main_streams.chain(sides) {
        match loads.iter_mut().find(|load| load.stage == stage) {
            Some(load) => load.passes += 1,
            None => loads.push(Load { stage, passes: 1, cost: of_a_byte * bytes as f64 + of_a_digit * digits as f64 }),
        }
    }
    loads
}
