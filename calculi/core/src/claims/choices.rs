//! The choices that a generator makes: one generator serves enumeration and random search.

/// One choice made, and how many there were to make.
#[derive(Clone, Copy, Debug)]
pub(super) struct Digit {
    chosen: usize,
    options: usize,
}

impl Digit {
    /// The same choice with each later option taken.
    pub(super) fn later(self) -> impl Iterator<Item = Digit> {
        (self.chosen + 1..self.options).map(move |chosen| Digit { chosen, ..self })
    }
}

/// Where a generator gets its decisions: from an odometer that goes through all of them, or from
/// a seeded random source.
#[derive(Debug)]
pub struct Choices {
    random: Option<fastrand::Rng>,
    digits: Vec<Digit>,
    used: usize,
}

impl Choices {
    /// Random choices.
    pub fn seeded(seed: u64) -> Self {
        Choices {
            random: Some(fastrand::Rng::with_seed(seed)),
            ..Choices::starting_with(Vec::new())
        }
    }

    pub(super) fn starting_with(digits: Vec<Digit>) -> Self {
        Choices {
            random: None,
            digits,
            used: 0,
        }
    }

    /// A number below `options`, or `None` if that is 0.
    #[inline]
    pub fn below(&mut self, options: usize) -> Option<usize> {
        if options <= 1 {
            return options.checked_sub(1);
        }
        if let Some(random) = &mut self.random {
            return Some(random.u64(..options as u64) as usize);
        }
        if self.used == self.digits.len() {
            self.digits.push(Digit { chosen: 0, options });
        }
        self.used += 1;
        Some(self.digits[self.used - 1].chosen)
    }

    /// A number from `least` to `most`, both included.
    pub fn between(&mut self, least: usize, most: usize) -> Option<usize> {
        Some(least + self.below((most + 1).checked_sub(least)?)?)
    }

    /// One of `options`.
    pub fn one_of<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        Some(options[self.below(options.len())?].clone())
    }

    /// `true` or `false`.
    pub fn flip(&mut self) -> bool {
        self.below(2) == Some(1)
    }

    /// `true` once in so many `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == Some(0)
    }

    /// One of `options`, at random by weight. An option of weight 0 is never taken, and
    /// enumeration takes each of the others once.
    #[inline]
    pub fn weighted<T: Clone>(&mut self, options: &[(usize, T)]) -> Option<T> {
        let is_random = self.random.is_some();
        let share = |weight: usize| if is_random { weight } else { weight.min(1) };
        let mut ticket = self.below(options.iter().map(|(weight, _)| share(*weight)).sum())?;
        for (weight, option) in options {
            match ticket.checked_sub(share(*weight)) {
                Some(rest) => ticket = rest,
                None => return Some(option.clone()),
            }
        }
        None
    }

    /// Every choice that the generator made.
    pub(super) fn made(&self) -> Vec<Digit> {
        self.prefix(usize::MAX)
    }

    /// The first `length` choices that the generator made.
    fn prefix(&self, length: usize) -> Vec<Digit> {
        self.digits[..length.min(self.used)].to_vec()
    }

    /// Moves on to the next sequence that differs within `varied`, if there is one.
    pub(super) fn advance(&mut self, varied: std::ops::Range<usize>) -> bool {
        self.digits.truncate(self.used.min(varied.end));
        self.used = 0;
        while self.digits.len() > varied.start {
            let last = self.digits.len() - 1;
            self.digits[last].chosen += 1;
            if self.digits[last].chosen < self.digits[last].options {
                return true;
            }
            self.digits.pop();
        }
        false
    }
}
