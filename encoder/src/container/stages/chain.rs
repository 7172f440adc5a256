//! A chain: side models each take something out of a block in turn, and what is left is the main stream.
//!
//! The block is cut into pieces, so that a decoder can run the models at once, a piece apart. A lane is a run of
//! pieces, with models of its own.

use crate::base::arithmetic::Encoder;
use crate::base::variant::{Edition, Features};
use crate::base::varint;
use crate::base::vector::{Path, Vector, Vectorised};
use crate::component;
use crate::host::{Host, Meter, Stage};
use crate::recipe::{Recipe, Role};
use crate::side::model::{Brief, Facts, Piece, SideModel};
use rayon::prelude::*;

/// The bytes of content in each piece but the last.
const PIECE: usize = 1 << 19;

/// Codes what a stage has taken, and returns its payload.
type Job<'a> = Box<dyn FnOnce() -> Vec<u8> + Send + 'a>;

/// A side model, whichever it is.
pub struct ChainStage {
    pub name: &'static str,
    pub stage: Stage,
    pub cost: [f64; 2],
    take: for<'a> fn(&mut Vec<Piece>, &'a Chain) -> Job<'a>,
}

impl ChainStage {
    pub const fn of<M: SideModel>() -> Self {
        Self { name: M::NAME, stage: M::STAGE, cost: M::COST, take: take::<M> }
    }
}

struct Chain<'a> {
    size: usize,
    lane_pieces: usize,
    brief: Brief<'a>,
    host: &'a dyn Host,
}

/// The content, as the first stage gets it.
pub fn cut(content: &[u8]) -> Vec<Piece> {
    content.par_chunks(PIECE).map(|piece| Piece::new(piece.to_vec())).collect()
}

/// The payloads of a block: its layout, its main stream, and those of the `stages` from the last to the first.
pub fn encode(
    mut text: Vec<Piece>,
    facts: Facts,
    (stages, edition): (&[ChainStage], Edition),
    recipe: &Recipe,
    host: &dyn Host,
) -> Vec<Vec<u8>> {
    let size = text.iter().map(|piece| piece.len()).sum();
    let lane_pieces = text.len().div_ceil(recipe.side_lanes(edition)).max(1);
    let (lanes, lane_bytes) = (text.len().div_ceil(lane_pieces), (lane_pieces * PIECE).min(size));
    let chain = Chain { size, lane_pieces, brief: Brief { recipe, facts, edition, lanes, lane_bytes }, host };
    let mut sides = vec![Vec::new(); stages.len()];
    let front = rayon::in_place_scope(|scope| {
        for (stage, payload) in stages.iter().zip(sides.iter_mut().rev()) {
            let job = (stage.take)(&mut text, &chain);
            // One thread finishes each stage at once, which frees its text. More leave that to the others, and hurry on
            // to the main stream, which takes longest.
            match rayon::current_num_threads() {
                1 => *payload = job(),
                _ => scope.spawn(|_| *payload = job()),
            }
        }
        chain.layout_and_main(text)
    });
    front.into_iter().chain(sides).collect()
}

/// The main stream that the `stages` leave of `content` in one lane, for the trainer of the tables.
#[cfg(feature = "lab")]
pub fn main_stream(content: &[u8], stages: &[ChainStage], brief: Brief) -> Vec<u8> {
    let mut text = cut(content);
    let chain = Chain { size: content.len(), lane_pieces: text.len(), brief, host: &crate::host::Quiet };
    stages.iter().for_each(|stage| drop((stage.take)(&mut text, &chain)));
    text.iter().flat_map(|piece| piece.iter().copied()).collect()
}

impl Chain<'_> {
    fn layout_and_main(&self, text: Vec<Piece>) -> [Vec<u8>; 2] {
        let size = text.iter().map(|piece| piece.len()).sum();
        let settings = self.brief.recipe.component(Role::ChainMain(self.brief.edition), size);
        let (mut layout, mut main) = (Vec::new(), Vec::with_capacity(size));
        varint::write(&mut layout, self.size);
        varint::write(&mut layout, self.lane_pieces * 2 + usize::from(settings.features == Features::Lean));
        for piece in text {
            varint::write(&mut layout, piece.len());
            main.extend_from_slice(&piece);
        }
        [layout, component::encode(main.into(), settings, self.host)]
    }
}

/// Has a model take its things out of `text`. A model that finds none has an empty payload.
fn take<'a, M: SideModel>(text: &mut Vec<Piece>, chain: &'a Chain) -> Job<'a> {
    let meter = Meter::start(chain.host, M::STAGE, chain.size);
    let model = M::plan(text, &chain.brief);
    let (mut count, mut lanes) = (0, Vec::new());
    if let Some(model) = &model {
        let take = |(index, lane)| model.take(index * chain.lane_pieces, lane);
        let taken: Vec<_> = text.par_drain(..).chunks(chain.lane_pieces).enumerate().map(take).collect();
        for lane in taken {
            let (rest, counts, taken): (Vec<_>, Vec<_>, Vec<_>) = lane.into_iter().collect();
            text.extend(rest);
            count += counts.iter().sum::<usize>();
            lanes.push(taken);
        }
    }
    let Some(model) = model.filter(|_| count > 0) else {
        meter.advance(chain.size);
        return Box::new(Vec::new);
    };
    Box::new(move || {
        let code = |(index, lane)| code_lane(&model, lane, index * chain.lane_pieces * PIECE, chain, &meter);
        let mut streams: Vec<_> = lanes.into_par_iter().with_max_len(1).enumerate().map(code).collect();
        streams.extend(model.shared_stream());
        let mut payload = Vec::new();
        varint::write(&mut payload, count);
        varint::write(&mut payload, model.setting());
        varint::write_streams(&mut payload, &streams);
        payload
    })
}

/// The stream of a lane that begins at `start` in the content.
fn code_lane<M: SideModel>(model: &M, lane: Vec<M::Taken>, start: usize, chain: &Chain, meter: &Meter) -> Vec<u8> {
    let (mut predictor, mut coder) = (model.start(chain.brief.lane_bytes), Encoder::default());
    for (taken, start) in lane.into_iter().zip((start..).step_by(PIECE)) {
        Path::new(chain.host).dispatch(Coding { model, predictor: &mut predictor, coder: &mut coder, taken });
        meter.advance(PIECE.min(chain.size - start));
    }
    M::show_weights(&predictor);
    coder.finish()
}

/// One piece on its way through a model.
struct Coding<'a, M: SideModel> {
    model: &'a M,
    predictor: &'a mut M::Predictor,
    coder: &'a mut Encoder,
    taken: M::Taken,
}

impl<M: SideModel> Vectorised for Coding<'_, M> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        self.model.code::<V>(self.predictor, self.coder, &self.taken);
    }
}
