//! New cases from old ones that made something new happen.

use calculi_core::Name;
use smallvec::SmallVec;

use super::heap::{Cell, Heap, Node};
use super::survey::Survey;
use crate::grammar::{Binder, Form, Role, SortId};
use crate::phrase::{Kind, Phrase};

impl Heap<'_> {
    /// A random part of some terms, among those that `is_wanted`.
    fn part<'p>(
        &mut self,
        terms: &'p [Phrase],
        is_wanted: impl Fn(&Phrase) -> bool,
    ) -> Option<&'p Phrase> {
        let parts: SmallVec<[&Phrase; 32]> = terms
            .iter()
            .flat_map(Phrase::parts)
            .filter(|part| is_wanted(part))
            .collect();
        self.choices.one_of(&parts)
    }

    /// Copies `parent` in with one part changed, perhaps for a part of `donor`. Returns its terms.
    pub(super) fn offspring(
        &mut self,
        survey: &Survey,
        parent: &[Phrase],
        donor: &[Phrase],
    ) -> Option<Vec<Cell>> {
        let grammar = &*self.system.grammar;
        let (takes_leaves, change) = (self.chance(20), self.choices.below(12)?);
        let changed = match change {
            7..=8 if self.chance(50) => &parent[self.choices.below(parent.len())?],
            _ => self.part(parent, |part| {
                takes_leaves || matches!(part.kind, Kind::Form(_) | Kind::Sequence(_))
            })?,
        };
        let sort = changed.sort(grammar);
        let new = match change {
            0..=2 => None,
            3..=5 => self.transplant(survey, donor, sort),
            6 => self
                .part(parent, |part| part.sort(grammar) == sort)
                .map(|other| self.import(other, &mut |_, _| None)),
            7..=8 => self.naming(survey, changed),
            _ => self.around(survey, changed, donor),
        };
        let new = new.unwrap_or_else(|| self.add(Node::Open(sort, None)));
        Some(
            parent
                .iter()
                .map(|term| {
                    self.import(term, &mut |_, part| {
                        std::ptr::eq(part, changed).then_some(new)
                    })
                })
                .collect(),
        )
    }

    /// A part of `donor`. Its variables are left open, to be found among those around its new place.
    fn transplant(&mut self, survey: &Survey, donor: &[Phrase], sort: SortId) -> Option<Cell> {
        let grammar = &*self.system.grammar;
        let part = self.part(donor, |part| part.sort(grammar) == sort)?;
        let mut names = SmallVec::<[(Name, Cell); 8]>::new();
        Some(self.import(part, &mut |heap, part| match part.kind {
            Kind::Name(sort, name) if survey.is_bindable[sort] => {
                let known = names
                    .iter()
                    .find(|(own, _)| *own == name)
                    .map(|&(_, cell)| cell);
                let cell = known.unwrap_or_else(|| heap.add(Node::Open(sort, None)));
                names.push((name, cell));
                Some(cell)
            }
            _ => None,
        }))
    }

    /// `terms` with their annotations left open, and a few of their own parts. Half the time, one
    /// of them is cut down to a part, which gets new surroundings.
    ///
    /// The premises then give the least annotations that fit, in all their places at once.
    pub(super) fn outline(&mut self, survey: &Survey, terms: &[Phrase]) -> Option<Vec<Cell>> {
        let grammar = &*self.system.grammar;
        let percent = self.choices.one_of(&[0, 10, 25, 40])?;
        let annotation = self
            .part(terms, |part| part.form().is_some())?
            .sort(grammar);
        let moved = self.choices.below(2 * terms.len())?;
        let mut cells = Vec::new();
        for (number, mut term) in terms.iter().enumerate() {
            let (own_sort, mut layers) = (term.sort(grammar), 0);
            if number == moved {
                let is_inner =
                    |part: &Phrase| part.sort(grammar) == own_sort && !part.children.is_empty();
                term = self.part(std::slice::from_ref(term), is_inner)?;
                layers = self.choices.between(1, 2)?;
            }
            let mut cell = self.import(term, &mut |heap, part| {
                let sort = part.sort(grammar);
                let is_open = (sort == annotation && sort != own_sort)
                    || (part.form().is_some() && !std::ptr::eq(part, term) && heap.chance(percent));
                is_open.then(|| heap.add(Node::Open(sort, None)))
            });
            for _ in 0..layers {
                cell = self.beside(survey, own_sort, &[cell])?;
            }
            cells.push(cell);
        }
        Some(cells)
    }

    /// A node of this sort whose places are open: a rule's pattern, or a production.
    fn enclosure(&mut self, survey: &Survey, sort: SortId) -> Option<Cell> {
        let grammar = &*self.system.grammar;
        let outer = self.add(Node::Open(sort, None));
        if !(self.chance(50) && self.plant_fragment(survey, outer, sort)) {
            let mut forms = self.forms(sort, None);
            forms.retain(|form| {
                grammar.productions[*form]
                    .children
                    .iter()
                    .any(|child| child.sort == sort)
            });
            let form = self.choices.one_of(&forms)?;
            self.nodes[outer] = self.open_form(form);
        }
        Some(outer)
    }

    /// The open places of this sort in a term.
    fn places(&self, outer: Cell, sort: SortId) -> SmallVec<[Cell; 4]> {
        let mut places = SmallVec::new();
        self.any(self.resolve(outer).1, &mut |cell, node| {
            places.extend(matches!(node, Node::Open(own, _) if own == sort).then_some(cell));
            false
        });
        places
    }

    /// If `node` binds one name in an open place: that name as a term of the place's sort, and the place.
    fn binding(&mut self, node: Node, sort: SortId) -> Option<(Cell, Cell)> {
        let (grammar, Node::Form(form, first)) = (&*self.system.grammar, node) else {
            return None;
        };
        let production = &grammar.productions[form];
        let binding = production.binding.as_ref()?;
        let [Binder::One(name)] = binding.binders[..] else {
            return None;
        };
        let child = binding.scopes.iter().position(|scope| !scope.is_empty())?;
        let (body, Node::Open(..)) = self.resolve(first + child) else {
            return None;
        };
        let is_variable = |form: &&Form| {
            let own = &grammar.productions[**form];
            own.role == Role::Injection && own.children[0].sort == production.children[name].sort
        };
        let variable = *grammar.sorts[sort].constructors.iter().find(is_variable)?;
        Some((self.form(variable, &[first + name]), body))
    }

    /// A new node with `parts` in some of its places.
    fn beside(&mut self, survey: &Survey, sort: SortId, parts: &[Cell]) -> Option<Cell> {
        let outer = self.enclosure(survey, sort)?;
        let mut places = self.places(outer, sort);
        places.sort_unstable();
        places.dedup();
        for &cell in parts {
            let place = places.swap_remove(self.choices.below(places.len())?);
            self.set(place, Node::Link(cell));
        }
        Some(outer)
    }

    /// `inner` with a part of it given a name, as by `let`, and perhaps with one more use of that
    /// name. That is where sharing, effects and polymorphism go wrong.
    fn naming(&mut self, survey: &Survey, inner: &Phrase) -> Option<Cell> {
        const TRIES: usize = 8;
        let grammar = &*self.system.grammar;
        let sort = inner.sort(grammar);
        let named = self.part(std::slice::from_ref(inner), |part| {
            part.sort(grammar) == sort && !std::ptr::eq(part, inner)
        })?;
        (0..TRIES).find_map(|_| {
            let outer = self.enclosure(survey, sort)?;
            let mut nodes = SmallVec::<[Node; 8]>::from_elem(self.resolve(outer).1, 1);
            self.any(nodes[0], &mut |_, node| {
                nodes.push(node);
                false
            });
            let (variable, body) = nodes
                .into_iter()
                .find_map(|node| self.binding(node, sort))?;
            let mut places = self.places(outer, sort);
            places.remove(places.iter().position(|&place| place == body)?);
            let place = self.choices.one_of(&places)?;
            let definition = self.import(named, &mut |_, _| None);
            let rest = self.import(inner, &mut |_, part| (part == named).then_some(variable));
            let rest = match self.chance(65) {
                true => (0..TRIES).find_map(|_| self.beside(survey, sort, &[rest, variable]))?,
                false => rest,
            };
            self.set(place, Node::Link(definition));
            self.set(body, Node::Link(rest));
            Some(outer)
        })
    }

    /// A new node with `inner` in one of its places, and perhaps a part of `donor` in another.
    fn around(&mut self, survey: &Survey, inner: &Phrase, donor: &[Phrase]) -> Option<Cell> {
        let sort = inner.sort(&self.system.grammar);
        let outer = self.enclosure(survey, sort)?;
        let mut places = self.places(outer, sort);
        let place = places.swap_remove(self.choices.below(places.len())?);
        let copy = self.import(inner, &mut |_, _| None);
        self.set(place, Node::Link(copy));
        if let Some(other) = self
            .choices
            .one_of(&places)
            .filter(|&other| other != place && self.chance(50))
        {
            let transplanted = self.transplant(survey, donor, sort);
            transplanted
                .into_iter()
                .for_each(|transplanted| self.set(other, Node::Link(transplanted)));
        }
        Some(outer)
    }
}
