//! Terms as text that parses back, with the least brackets.

use calculi_core::doc::{Focus, escape};
use calculi_core::{Doc, Name, Source};

use crate::grammar::{Grammar, SortId};
use crate::lexicon::Lexicon;
use crate::phrase::{self, Phrase, print};
use crate::terms::phrases::{phrase_among, phrase_of};
use crate::terms::{Store, Term};

/// Above this size a term is printed by precedence alone, which is right for all but odd grammars.
const LARGEST_REREAD: usize = 100_000;

/// Up to this size, each bracket that precedence cannot do without is tried by itself.
const LARGEST_TRIMMED: usize = 400;

/// A term, in brackets only where its readings or its size call for them.
#[derive(Clone, Copy)]
pub(crate) struct Show<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) lexicon: &'a Lexicon,
}

impl Show<'_> {
    /// A phrase, with the brackets that precedence calls for.
    pub(crate) fn plain(&self, phrase: &Phrase, focus: &Focus) -> Doc {
        let quoted = |name: Name| {
            (!self.lexicon.is_bare(self.grammar, name))
                .then(|| Doc::text(escape::quoted(name.as_str(), '`')))
        };
        let print = |focus: &Focus| print::print(self.grammar, phrase, focus, &quoted);
        match phrase.parts().any(|part| part.name.is_some()) {
            true => Doc::folded(print(&focus.folding()), print(focus)),
            false => print(focus),
        }
    }

    fn reads_back(&self, phrase: &Phrase, sort: SortId) -> bool {
        let source = Source::new(
            "",
            &self.plain(phrase, &Focus::default()).unfolded().to_string(),
        );
        let tokens = self
            .lexicon
            .tokens(self.grammar, &source)
            .unwrap_or_default();
        let read = phrase::try_parse(self.grammar, &self.grammar.for_programs, sort, &tokens);
        read.is_some_and(|read| read.appearance(self.grammar) == phrase.appearance(self.grammar))
    }

    /// Precedence does not settle everything: sorts share terminals, and `else` may dangle. So the
    /// text is read again, and gets more brackets if it comes back as another term.
    pub(crate) fn phrase(&self, phrase: &Phrase, focus: &Focus) -> Doc {
        let (grammar, sort) = (self.grammar, phrase.sort(self.grammar));
        let size = phrase.parts().take(LARGEST_REREAD).count();
        if size <= 2 || size == LARGEST_REREAD || self.reads_back(phrase, sort) {
            return self.plain(phrase, focus);
        }
        let mut bracketed = phrase.clone();
        let root = phrase
            .parts()
            .position(|part| std::ptr::eq(part, phrase.uninjected(grammar)));
        bracketed.for_each_mut(|part| part.is_bracketed = print::is_compound(grammar, part));
        bracketed.part_mut(root.unwrap_or(0)).is_bracketed = false;
        if !self.reads_back(&bracketed, sort) {
            return self.plain(phrase, focus);
        }
        for number in (0..size).filter(|_| size <= LARGEST_TRIMMED) {
            if std::mem::take(&mut bracketed.part_mut(number).is_bracketed) {
                bracketed.part_mut(number).is_bracketed = !self.reads_back(&bracketed, sort);
            }
        }
        self.plain(&bracketed, focus)
    }

    /// Several terms as phrases, with the same spelling for a name that they share.
    pub(crate) fn phrases(&self, store: &mut Store, terms: &[Term]) -> Vec<Phrase> {
        const LARGEST_SHOWN: u32 = 200_000;
        let mut terms = terms.to_vec();
        store.settle(&mut terms);
        let phrase = |&term: &Term| match store[term].size {
            ..=LARGEST_SHOWN => phrase_among(self.grammar, store, term, &terms),
            size => Phrase::leaf(phrase::Kind::Text(Name::new(&format!(
                "a term of {size} nodes"
            )))),
        };
        terms.iter().map(phrase).collect()
    }

    pub(crate) fn term(&self, store: &mut Store, term: Term, focus: &Focus) -> Doc {
        let mut terms = [term];
        store.settle(&mut terms);
        self.phrase(&phrase_of(self.grammar, store, terms[0]), focus)
    }
}
