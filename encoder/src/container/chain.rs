//! The mode `echo`: a chain of side models takes the digits, the echoes and the links' brackets out of a block.
//!
//! The block is cut into pieces, so that a decoder can run the three models at once, a piece apart, and so that no
//! text between them is ever held whole. A lane is a run of pieces, with models of its own.

use crate::base::arithmetic::Encoder;
use crate::base::feature::without;
use crate::base::varint;
use crate::base::vector::Path;
use crate::component::{self, Role};
use crate::container::body::{Body, Content};
use crate::container::mode::Mode;
use crate::host::{Host, Meter, Stage};
use crate::options::{Effort, Tuning};
use crate::side::echo_model::finder::{self, Echo, Finder};
use crate::side::echo_model::{self, Echoes, Plain, Settings};
use crate::side::link_model::{self, Links};
use crate::side::{decomposition, digit_model};
use rayon::prelude::*;

/// The bytes of content in each piece but the last.
const PIECE: usize = 1 << 19;
/// From this size on the time is long, and by default the models give up what gains the least for its time.
const HURRIED_SIZE: usize = 32_000_000;
/// In a hurry, no link is taken out before a word in small letters of up to so many bytes.
const HURRIED_SHORT: usize = 5;

/// A piece of the content, and the echoes in it.
struct Piece<'a> {
    content: &'a [u8],
    echoes: &'a [Echo],
}

impl Piece<'_> {
    /// The text as the echo model sees it: placeholders for digits and for echoes.
    fn hidden(&self) -> Vec<u8> {
        finder::hide(&decomposition::main_stream(self.content), self.echoes)
    }
}

/// All that is settled before any model runs.
struct Plan {
    lane_pieces: usize,
    hurried: bool,
    echo: Settings,
    plain_keys: Vec<usize>,
    plain: Plain,
    /// The echoes of each piece.
    echoes: Vec<Vec<Echo>>,
    /// The link model's setting, if the block has links enough.
    links: Option<usize>,
}

pub fn encode<'a>(content: Content, tuning: Tuning, host: &dyn Host) -> Body<'a> {
    host.progress(Stage::Echoes, 0, content.len());
    let plan = Plan::new(&content, tuning);
    let (main_stream, layout) = plan.main_stream(&content);
    let role = if plan.hurried { Role::LeanMain } else { Role::Main };
    // On one thread the side models go first, and let go of the content before the main stream's peak.
    let ([links, echoes, digits], main) = rayon::join(
        move || plan.side_payloads(&content, host),
        || component::encode(main_stream.into(), role, tuning, host),
    );
    Body::coded(Mode::Echo, &[layout, main, links, echoes], &[digits])
}

/// Each lane learns alone, which costs bytes, so lanes come only where the time is long.
fn default_lanes(size: usize) -> usize {
    match size {
        ..64_000_000 => 1,
        64_000_000..512_000_000 => 2,
        _ => 4,
    }
}

impl Plan {
    fn new(content: &[u8], tuning: Tuning) -> Self {
        let lanes = tuning.lanes_or(default_lanes(content.len()));
        let lane_pieces = content.len().div_ceil(PIECE).div_ceil(lanes).max(1);
        let hurried =
            tuning.effort.map_or(content.len() >= HURRIED_SIZE && !tuning.best, |effort| effort == Effort::Normal);
        let echo = if tuning.best {
            Settings::of(1024, 3)
        } else if hurried {
            Settings::of(256, 0)
        } else {
            Settings::of(512, 1)
        };
        let plain_keys = finder::plain_words(content);
        let mut plain = Plain::new();
        plain_keys.iter().for_each(|&key| plain.insert(key));
        let find = |lane: &[u8]| {
            let mut finder = Finder::new(&plain, echo.slots());
            lane.chunks(PIECE).map(|piece| finder.find(&decomposition::main_stream(piece))).collect::<Vec<_>>()
        };
        let echoes = content.par_chunks(lane_pieces * PIECE).flat_map_iter(find).collect();
        Self {
            lane_pieces,
            hurried,
            echo,
            plain_keys,
            plain,
            echoes,
            links: (link_model::pays(content) && !without("links")).then_some(if hurried { HURRIED_SHORT } else { 0 }),
        }
    }

    fn pieces<'a>(&'a self, content: &'a [u8]) -> Vec<Piece<'a>> {
        content.chunks(PIECE).zip(&self.echoes).map(|(content, echoes)| Piece { content, echoes }).collect()
    }

    /// What is left for the BWT, and the payload that says how it is cut.
    fn main_stream(&self, content: &[u8]) -> (Vec<u8>, Vec<u8>) {
        let left = |piece: Piece| match self.links {
            Some(short) => link_model::strip(&piece.hidden(), short).0,
            None => piece.hidden(),
        };
        let (mut main, mut layout) = (Vec::with_capacity(content.len()), Vec::new());
        varint::write(&mut layout, content.len());
        varint::write(&mut layout, self.lane_pieces * 2 + usize::from(self.hurried));
        let mut pieces = self.pieces(content);
        while !pieces.is_empty() {
            // A few pieces at a time, so that the text is not held twice.
            let batch = pieces.len().min(2 * rayon::current_num_threads());
            for text in pieces.par_drain(..batch).map(left).collect::<Vec<_>>() {
                varint::write(&mut layout, text.len());
                main.extend(text);
            }
        }
        (main, layout)
    }

    /// The payloads of the links, the echoes and the digits.
    fn side_payloads(&self, content: &[u8], host: &dyn Host) -> [Vec<u8>; 3] {
        let pieces = self.pieces(content);
        let lanes: Vec<_> = pieces.chunks(self.lane_pieces).collect();
        let lane_bytes = content.len().min(self.lane_pieces * PIECE);
        let ((echoes, links), digits) = rayon::join(
            || {
                rayon::join(
                    || self.echo_payload(&lanes, lane_bytes, host),
                    || self.link_payload(&lanes, lane_bytes, host),
                )
            },
            || digit_payload(&lanes, content, host),
        );
        [links, echoes, digits]
    }

    fn link_payload(&self, lanes: &[&[Piece]], lane_bytes: usize, host: &dyn Host) -> Vec<u8> {
        let Some(short) = self.links else { return Vec::new() };
        let coded = code_lanes(
            lanes,
            || link_model::Predictor::new(lane_bytes, short),
            |predictor, coder, piece| {
                let (text, places) = link_model::strip(&piece.hidden(), short);
                Path::new(host).dispatch(Links { predictor, coder, text: &text, places: &places });
                places.len()
            },
            link_model::Predictor::show_weights,
        );
        payload(coded, short)
    }

    fn echo_payload(&self, lanes: &[&[Piece]], lane_bytes: usize, host: &dyn Host) -> Vec<u8> {
        let meter =
            Meter::start(host, Stage::Echoes, lanes.iter().copied().flatten().map(|piece| piece.content.len()).sum());
        let (count, mut streams) = code_lanes(
            lanes,
            || echo_model::Predictor::new(lane_bytes, self.echo),
            |predictor, coder, piece| {
                let (text, echoes) = (&piece.hidden(), piece.echoes);
                Path::new(host).dispatch(Echoes { predictor, coder, plain: &self.plain, text, echoes });
                meter.advance(piece.content.len());
                echoes.len()
            },
            echo_model::Predictor::show_weights,
        );
        streams.push(finder::list(&self.plain_keys));
        payload((count, streams), self.echo.0)
    }
}

fn digit_payload(lanes: &[&[Piece]], content: &[u8], host: &dyn Host) -> Vec<u8> {
    let meter = Meter::start(host, Stage::Digits, content.len());
    let scale = digit_model::scale(content.len(), digit_model::count(content), lanes.len());
    let coded = code_lanes(
        lanes,
        || digit_model::Predictor::new(scale),
        |predictor, coder, piece| {
            Path::new(host).dispatch(digit_model::Digits { predictor, coder, text: piece.content, meter: &meter });
            digit_model::count(piece.content)
        },
        |_| {},
    );
    payload(coded, scale)
}

/// Runs a model over each lane. `code` returns how many things a piece had. Returns their sum, and the lanes' streams.
fn code_lanes<P>(
    lanes: &[&[Piece]],
    start: impl Fn() -> P + Sync,
    code: impl Fn(&mut P, &mut Encoder, &Piece) -> usize + Sync,
    end: impl Fn(&P) + Sync,
) -> (usize, Vec<Vec<u8>>) {
    let code_lane = |lane: &&[Piece]| {
        let (mut predictor, mut coder) = (start(), Encoder::default());
        let count: usize = lane.iter().map(|piece| code(&mut predictor, &mut coder, piece)).sum();
        end(&predictor);
        (count, coder.finish())
    };
    let (counts, streams): (Vec<_>, _) = lanes.par_iter().with_max_len(1).map(code_lane).unzip();
    (counts.iter().sum(), streams)
}

/// A model that found nothing to code has an empty payload.
fn payload((count, streams): (usize, Vec<Vec<u8>>), setting: usize) -> Vec<u8> {
    let mut payload = Vec::new();
    if count > 0 {
        varint::write(&mut payload, count);
        varint::write(&mut payload, setting);
        varint::write_streams(&mut payload, &streams);
    }
    payload
}
