//! Typing without T-And, where a term may have several types and no least one.
//!
//! Each use of an overloaded function is then a choice. A check is run again with the next choices
//! until it succeeds, so that it accepts exactly what the paper's rules derive.

/// The choices of one run of a check, in the order in which it meets them.
#[derive(Debug, Default)]
pub(super) struct Choices {
    /// What was chosen at each, and out of how many.
    taken: Vec<(usize, usize)>,
    met: usize,
}

impl Choices {
    pub(super) fn choose(&mut self, among: usize) -> usize {
        if self.met == self.taken.len() {
            self.taken.push((0, among));
        }
        self.met += 1;
        self.taken[self.met - 1].0
    }

    /// Moves on to the next run, if one is left.
    pub(super) fn advance(&mut self) -> bool {
        self.taken.truncate(std::mem::take(&mut self.met));
        while let Some((chosen, among)) = self.taken.pop() {
            if chosen + 1 < among {
                self.taken.push((chosen + 1, among));
                return true;
            }
        }
        false
    }
}
