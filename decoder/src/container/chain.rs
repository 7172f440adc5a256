//! The mode `echo`, undone: three side models put the links' brackets, the echoes and the digits back, piece by piece.

use crate::base::arithmetic::Decoder;
use crate::base::varint;
use crate::base::vector::{Path, Vector, Vectorised};
use crate::component::{Component, LARGEST};
use crate::error::{Error, Result, require};
use crate::host::{self, Host, Meter, Stage};
use crate::side::echo_model::{self, Plain, Settings};
use crate::side::{digit_model, link_model};
use alloc::{vec, vec::Vec};

/// The bytes of content in each piece but the last.
const PIECE: usize = 1 << 19;
const MOST_LANES: usize = 64;
/// For each byte of a piece, the most that a lane holds in tokens and in texts, forged ones too.
const MEMORY_PER_BYTE: usize = 112;

/// The payload of a side model. An empty one has no streams, and its model does not run.
#[derive(Default)]
struct Side<'a> {
    /// How many things the model puts back.
    count: usize,
    setting: usize,
    streams: Vec<&'a [u8]>,
}

impl<'a> Side<'a> {
    fn parse(mut payload: &'a [u8], streams: usize, settings: usize) -> Result<Self> {
        if payload.is_empty() {
            return Ok(Self::default());
        }
        let (count, setting) = (varint::read(&mut payload)?, varint::read(&mut payload)?);
        require(count > 0 && setting < settings)?;
        Ok(Self { count, setting, streams: varint::streams(payload, streams)? })
    }
}

/// Decodes the `payloads` of a body, once `admit` has accepted the size of its content and the memory that it needs.
pub fn decode(payloads: &[&[u8]], host: &dyn Host, admit: impl FnOnce(usize, u64) -> Result<()>) -> Result<Vec<u8>> {
    let (mut layout, mut main) = (payloads[0], Component::parse(payloads[1])?);
    let (size, pace) = (varint::read(&mut layout)?, varint::read(&mut layout)?);
    let lane_pieces = pace / 2;
    main.is_lean = pace % 2 > 0;
    require(size <= LARGEST && 0 < lane_pieces && lane_pieces <= size.div_ceil(PIECE).max(1))?;
    let lengths = (0..size.div_ceil(PIECE)).map(|_| varint::read(&mut layout)).collect::<Result<Vec<_>>>()?;
    let (lanes, lane_bytes) = (lengths.len().div_ceil(lane_pieces), size.min(lane_pieces * PIECE));
    require(layout.is_empty() && lanes <= MOST_LANES && lengths.iter().all(|&length| length <= size.min(PIECE)))?;
    require(lengths.iter().sum::<usize>() == main.size)?;
    let links = Side::parse(payloads[2], lanes, 16)?;
    let echoes = Side::parse(payloads[3], lanes + 1, 16)?;
    let digits = Side::parse(payloads[4], lanes, 16)?;
    require(digits.count <= size && digit_model::allows(digits.count, lanes, digits.setting))?;
    let settings = Settings(echoes.setting);
    let lane_memory = link_model::memory(lane_bytes)
        + echo_model::memory(lane_bytes, settings)
        + digit_model::memory(digits.setting)
        + MEMORY_PER_BYTE * size.min(PIECE);
    admit(size, main.memory().max(2 * size as u64 + lanes.max(1) as u64 * lane_memory as u64))?;

    let plain = echo_model::read_plain(echoes.streams.last().unwrap_or(&&[][..]))?;
    host.plan(size, size / 12);
    let main = main.decode(host)?;
    let (mut rest, mut content) = (&main[..], vec![0; size]);
    let pieces = lengths.into_iter().map(|length| varint::take(&mut rest, length)).collect::<Result<Vec<_>>>()?;
    let (path, meter) = (Path::new(host), Meter::start(host, Stage::Digits, size));
    let jobs = pieces.chunks(lane_pieces).zip(content.chunks_mut(lane_pieces * PIECE)).enumerate();
    let counts = host::map(host, jobs, |(lane, (pieces, content))| {
        let mut steps = [
            Step::new(&links, lane, || Model::Links(link_model::Predictor::new(lane_bytes, links.setting))),
            Step::new(&echoes, lane, || Model::Echoes(echo_model::Predictor::new(lane_bytes, settings), &plain)),
            Step::new(&digits, lane, || Model::Digits(digit_model::Predictor::new(digits.setting))),
        ];
        run_lane(&mut steps, pieces, content, path, host, &meter).map(|()| steps.map(|step| step.count))
    });
    let counts = counts.into_iter().collect::<Result<Vec<_>>>()?;
    let total = |step: usize| counts.iter().map(|counts| counts[step]).sum::<usize>();
    require([0, 1, 2].map(total) == [links.count, echoes.count, digits.count]).map(|()| content)
}

/// Passes each piece down the steps. They work at once, each a piece behind the one before.
fn run_lane(
    steps: &mut [Step; 3],
    pieces: &[&[u8]],
    content: &mut [u8],
    path: Path,
    host: &dyn Host,
    meter: &Meter,
) -> Result<()> {
    let (mut texts, mut parts) = (vec![None; 3], content.chunks_mut(PIECE));
    for turn in 0..pieces.len() + 2 {
        texts[0] = pieces.get(turn).map(|piece| piece.to_vec());
        let working = steps.iter_mut().zip(&mut texts).filter_map(|(step, text)| Some((step, text.as_mut()?)));
        host::map(host, working, |work| path.dispatch(work));
        require(texts.iter().flatten().all(|text| text.len() <= PIECE))?;
        steps.iter().flat_map(|step| &step.model).try_for_each(|(_, coder)| coder.check())?;
        texts.rotate_right(1);
        if let Some(text) = &texts[0] {
            parts.next().filter(|part| part.len() == text.len()).ok_or(Error::Damaged)?.copy_from_slice(text);
            meter.advance(text.len());
        }
    }
    steps.iter().flat_map(|step| &step.model).try_for_each(|(_, coder)| coder.finish())
}

#[expect(clippy::large_enum_variant, reason = "a lane has only three")]
enum Model<'a> {
    Links(link_model::Predictor),
    Echoes(echo_model::Predictor, &'a Plain),
    Digits(digit_model::Predictor),
}

/// A side model at work in one lane.
struct Step<'a> {
    model: Option<(Model<'a>, Decoder<'a>)>,
    /// The things that it has put back.
    count: usize,
}

impl<'a> Step<'a> {
    fn new(side: &Side<'a>, lane: usize, start: impl FnOnce() -> Model<'a>) -> Self {
        Self { model: side.streams.get(lane).map(|stream| (start(), Decoder::new(stream))), count: 0 }
    }
}

impl Vectorised for (&mut Step<'_>, &mut Vec<u8>) {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let (step, text) = self;
        let Some((model, coder)) = &mut step.model else { return };
        let old = core::mem::replace(text, Vec::with_capacity(2 * text.len()));
        step.count += match model {
            Model::Links(predictor) => link_model::restore::<V>(predictor, coder, &old, text),
            Model::Echoes(predictor, plain) => echo_model::restore::<V>(predictor, plain, coder, &old, text),
            Model::Digits(predictor) => {
                *text = old;
                digit_model::restore(predictor, coder, text, |_| {})
            }
        };
    }
}
