//! `auto`: which modes are worth coding a block in.

use crate::block::Mode;
use crate::host::Host;

/// The modes to code `content` in. The smallest body wins, or the block is stored.
pub fn candidates(content: &[u8], _host: &dyn Host) -> Vec<Mode> {
    if content.iter().any(u8::is_ascii_digit) { vec![Mode::None, Mode::Model] } else { vec![Mode::None] }
}
