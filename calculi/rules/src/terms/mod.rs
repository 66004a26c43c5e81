//! The engine's terms.
//!
//! They lie in one array, children before parents, and are not shared by a table: building one is a
//! few stores. Each carries a hash that ignores bound names, so unequal terms differ at once. A bound
//! variable is a de Bruijn index, and a free name is one cell that all its uses point to.

mod binders;
mod collect;
mod compare;
mod folds;
mod maps;
pub(crate) mod phrases;
mod shapes;
mod substitution;

use std::ops::Index;
use std::sync::Arc;

use calculi_core::Name;
use rustc_hash::FxHashMap;

use crate::grammar::{Form, SortId};
pub(crate) use compare::TermSet;
pub(crate) use folds::Folds;
pub(crate) use shapes::Shapes;
pub(crate) use substitution::Replacement;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(pub(crate) u32);

/// A term under binders that were opened: its scope has the name of each loose index.
///
/// So opening a binder copies nothing, and typing a term takes linear time. The two share a word, since
/// a processor stalls on reading as one what was written as two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Value(u64);

impl Value {
    #[inline(always)]
    fn new(term: Term, scope: u32) -> Self {
        Value(u64::from(scope) << 32 | u64::from(term.0))
    }

    #[inline(always)]
    pub(crate) fn term(self) -> Term {
        Term(self.0 as u32)
    }

    #[inline(always)]
    fn scope(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

impl From<Term> for Value {
    #[inline]
    fn from(term: Term) -> Self {
        Value::new(term, 0)
    }
}

// The cells that no production builds.
const BOUND: u16 = u16::MAX;
/// The place of a bound name, which keeps it as a hint.
const BINDER: u16 = u16::MAX - 1;
const NAME: u16 = u16::MAX - 2;
const FRESH: u16 = u16::MAX - 3;
const INTEGER: u16 = u16::MAX - 4;
const TEXT: u16 = u16::MAX - 5;

const HAS_NAME: u8 = 1;
const HAS_FRESH: u8 = 2;
/// The other flags each say that one step relation has no redex in the term.
pub(crate) const FIRST_FREE_FLAG: u8 = 4;

const INLINE_CHILDREN: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    /// The subsets and contexts of its sort that it is in.
    pub(crate) classes: u64,
    pub(crate) form: u16,
    pub(crate) flags: u8,
    arity: u8,
    /// How many binders it needs around it.
    loose: u32,
    pub(crate) hash: u32,
    pub(crate) size: u32,
    /// Its children, or where they are if they do not fit. A leaf has its contents here.
    data: [Term; INLINE_CHILDREN],
}

/// A cell, to be looked at.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'s> {
    Node(Form, &'s [Term]),
    Bound(u32),
    Binder(SortId, Name),
    Name(SortId, Name),
    Fresh(SortId, Name),
    Integer(i64),
    Text(&'s str),
}

#[derive(Debug)]
pub(crate) struct Store {
    cells: Vec<Cell>,
    /// The children of the nodes that have many.
    overflow: Vec<Term>,
    /// Each open binder's name, and the scope around it. The first stands for no scope.
    scopes: Vec<(Term, u32)>,
    texts: Vec<Box<str>>,
    text_bytes: usize,
    spellings: Vec<Name>,
    spelling_numbers: FxHashMap<Name, u32>,
    names: FxHashMap<(SortId, Name), Term>,
    /// By production: one copy of its term, if that has no children and was asked for.
    constants: Vec<Option<Term>>,
    invented: u32,
    shapes: Arc<Shapes>,
    /// The effort so far: calls, and the nodes that comparing and substituting went through.
    pub(crate) work: u64,
    /// The definitions that its terms are shown by.
    pub(crate) folds: Option<Arc<Folds>>,
}

impl Index<Term> for Store {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, term: Term) -> &Cell {
        &self.cells[term.0 as usize]
    }
}

#[inline(always)]
fn mix(hash: u32, more: u32) -> u32 {
    (hash.rotate_left(13) ^ more).wrapping_mul(0x9E37_79B1)
}

fn text_hash(text: &str) -> u32 {
    text.bytes().fold(0, |hash, byte| mix(hash, byte.into()))
}

impl Store {
    pub(crate) fn new(shapes: Arc<Shapes>) -> Self {
        Store {
            cells: Vec::new(),
            overflow: Vec::new(),
            scopes: vec![(Term(0), 0)],
            texts: Vec::new(),
            text_bytes: 0,
            spellings: Vec::new(),
            spelling_numbers: FxHashMap::default(),
            names: FxHashMap::default(),
            constants: vec![None; shapes.forms.len()],
            invented: 0,
            shapes,
            work: 0,
            folds: None,
        }
    }

    /// The memory in use, in cells.
    pub(crate) fn weight(&self) -> usize {
        self.cells.len() + (self.overflow.len() + 2 * self.scopes.len()) / 10 + self.text_bytes / 40
    }

    #[inline(always)]
    fn push(&mut self, cell: Cell) -> Term {
        self.cells.push(cell);
        Term(self.cells.len() as u32 - 1)
    }

    #[inline(always)]
    fn leaf(&mut self, form: u16, flags: u8, hash: u32, contents: [u32; 2]) -> Term {
        let data = [Term(contents[0]), Term(contents[1]), Term(0)];
        self.push(Cell {
            classes: 0,
            form,
            flags,
            arity: 0,
            loose: 0,
            hash: mix(form.into(), hash),
            size: 1,
            data,
        })
    }

    pub(crate) fn integer(&mut self, value: i64) -> Term {
        let [low, high] = [value as u32, (value >> 32) as u32];
        let term = self.leaf(INTEGER, 0, mix(high, low), [low, high]);
        self.cells[term.0 as usize].classes = self.shapes.classes_of_integer(value);
        term
    }

    pub(crate) fn text(&mut self, text: &str) -> Term {
        self.texts.push(text.into());
        self.text_bytes += text.len() + 16;
        self.work += text.len() as u64 / 8;
        self.leaf(TEXT, 0, text_hash(text), [self.texts.len() as u32 - 1, 0])
    }

    fn spelling(&mut self, name: Name) -> u32 {
        *self.spelling_numbers.entry(name).or_insert_with(|| {
            self.spellings.push(name);
            self.spellings.len() as u32 - 1
        })
    }

    pub(crate) fn name(&mut self, sort: SortId, name: Name) -> Term {
        if let Some(&known) = self.names.get(&(sort, name)) {
            return known;
        }
        let spelling = self.spelling(name);
        let term = self.leaf(
            NAME,
            HAS_NAME,
            text_hash(name.as_str()),
            [spelling, sort as u32],
        );
        self.names.insert((sort, name), term);
        term
    }

    #[inline(always)]
    fn fresh_like(&mut self, like: Term) -> Term {
        self.invented = self.invented.wrapping_add(1);
        self.leaf_like(FRESH, HAS_NAME | HAS_FRESH, self.invented, like)
    }

    /// A leaf with the spelling and the sort of a name or a binder.
    #[inline(always)]
    fn leaf_like(&mut self, form: u16, flags: u8, hash: u32, like: Term) -> Term {
        let [spelling, sort, _] = self[like].data;
        self.leaf(form, flags, hash, [spelling.0, sort.0])
    }

    /// A name that is in no other term.
    pub(crate) fn fresh(&mut self, sort: SortId, hint: Name) -> Term {
        let like = self.binder(sort, hint);
        self.fresh_like(like)
    }

    pub(crate) fn binder(&mut self, sort: SortId, hint: Name) -> Term {
        let spelling = self.spelling(hint);
        self.leaf(BINDER, 0, 0, [spelling, sort as u32])
    }

    pub(crate) fn bound(&mut self, index: u32) -> Term {
        let term = self.leaf(BOUND, 0, index, [index, 0]);
        self.cells[term.0 as usize].loose = index + 1;
        term
    }

    /// The node with these children as they are: nothing is bound, and no map is sorted.
    pub(crate) fn node(&mut self, form: u16, children: &[Term]) -> Term {
        // Each of the usual lengths gets code with no loop.
        match *children {
            [first] => self.node_of(form, &[first]),
            [first, second] => self.node_of(form, &[first, second]),
            [first, second, third] => self.node_of(form, &[first, second, third]),
            _ => self.node_of(form, children),
        }
    }

    #[inline(always)]
    pub(crate) fn constant(&mut self, form: u16) -> Term {
        if let Some(known) = self.constants[usize::from(form)] {
            return known;
        }
        let term = self.node(form, &[]);
        *self.constants[usize::from(form)].insert(term)
    }

    /// The node whose children are the terms that some values stand for.
    #[inline(always)]
    pub(crate) fn pack(&mut self, form: u16, arity: usize, child: impl Fn(usize) -> Value) -> Term {
        let mut term = |number: usize| self.force(child(number));
        match arity {
            2 => {
                let children = [term(0), term(1)];
                self.node_of(form, &children)
            }
            3 => {
                let children = [term(0), term(1), term(2)];
                self.node_of(form, &children)
            }
            _ => {
                let children: smallvec::SmallVec<[Term; 4]> = (0..arity).map(term).collect();
                self.node(form, &children)
            }
        }
    }

    /// If `whole` has this production, writes its children to `parts`. It opens no binder.
    #[inline(always)]
    pub(crate) fn unpack(&self, whole: Value, form: u16, parts: &mut [Value]) -> bool {
        let cell = &self[whole.term()];
        if cell.form != form {
            return false;
        }
        let [first, second, third] = cell.data;
        let part = |child: Term| self.inside(whole, child);
        match (cell.arity, parts) {
            (0, _) => {}
            (1, [a, ..]) => *a = part(first),
            (2, [a, b, ..]) => (*a, *b) = (part(first), part(second)),
            (3, [a, b, c, ..]) => (*a, *b, *c) = (part(first), part(second), part(third)),
            (_, parts) => {
                for (slot, &child) in parts.iter_mut().zip(self.children(whole.term())) {
                    *slot = part(child);
                }
            }
        }
        true
    }

    /// The production of `whole`, and its first two children if it has at most two and no name.
    #[inline(always)]
    pub(crate) fn split(&self, whole: Value) -> (u16, [Value; 2]) {
        let cell = &self[whole.term()];
        (
            cell.form,
            [0, 1].map(|child| Value::new(cell.data[child], whole.scope())),
        )
    }

    #[inline(always)]
    fn node_of(&mut self, form: u16, children: &[Term]) -> Term {
        let shape = &self.shapes.forms[usize::from(form)];
        let mut cell = Cell {
            classes: 0,
            form,
            flags: 0,
            arity: children.len() as u8,
            loose: 0,
            hash: u32::from(form) + 1,
            size: shape.weight,
            data: Default::default(),
        };
        for (number, &child) in children.iter().enumerate() {
            let inner = &self[child];
            cell.flags |= inner.flags & (HAS_NAME | HAS_FRESH);
            cell.hash = mix(cell.hash, inner.hash);
            cell.size = cell.size.saturating_add(inner.size);
            if inner.loose > cell.loose {
                cell.loose = cell.loose.max(
                    inner
                        .loose
                        .saturating_sub(self.binders_over(form, children, number)),
                );
            }
            if number < INLINE_CHILDREN {
                cell.data[number] = child;
            }
        }
        for test in &shape.tests {
            if test
                .needs
                .iter()
                .all(|&(child, mask)| self[children[child]].classes & mask != 0)
            {
                cell.classes |= test.bit;
            }
        }
        if children.len() > INLINE_CHILDREN {
            cell.data[0] = Term(self.overflow.len() as u32);
            self.overflow.extend_from_slice(children);
        }
        self.push(cell)
    }

    #[inline(always)]
    pub(crate) fn children(&self, term: Term) -> &[Term] {
        let cell = &self[term];
        match usize::from(cell.arity) {
            arity @ ..=INLINE_CHILDREN => &cell.data[..arity],
            arity => &self.overflow[cell.data[0].0 as usize..][..arity],
        }
    }

    /// `parent` with `child` as its child number `position`.
    #[inline]
    pub(crate) fn with_child(&mut self, parent: Term, position: usize, child: Term) -> Term {
        let mut children = smallvec::SmallVec::<[Term; 4]>::from_slice(self.children(parent));
        if std::mem::replace(&mut children[position], child) == child {
            return parent;
        }
        self.node(self[parent].form, &children)
    }

    pub(crate) fn view(&self, term: Term) -> View<'_> {
        let cell = &self[term];
        let [first, second] = [cell.data[0].0, cell.data[1].0];
        match cell.form {
            BOUND => View::Bound(first),
            BINDER => View::Binder(second as usize, self.spellings[first as usize]),
            NAME => View::Name(second as usize, self.spellings[first as usize]),
            FRESH => View::Fresh(second as usize, self.spellings[first as usize]),
            INTEGER => View::Integer(i64::from(second) << 32 | i64::from(first)),
            TEXT => View::Text(&self.texts[first as usize]),
            form => View::Node(form.into(), self.children(term)),
        }
    }

    /// The elements of a list.
    pub(crate) fn elements(&self, list: Term) -> impl Iterator<Item = Term> {
        let mut rest = list;
        std::iter::from_fn(move || {
            let &[first, later] = self.children(rest) else {
                return None;
            };
            rest = later;
            Some(first)
        })
    }

    /// A list of the same sort as `like`.
    pub(crate) fn list_like(&mut self, like: Term, elements: &[Term]) -> Term {
        let [nil, cons] = self.shapes.forms[usize::from(self[like].form)].list;
        let empty = self.node(nil, &[]);
        elements
            .iter()
            .rev()
            .fold(empty, |rest, &element| self.node(cons, &[element, rest]))
    }

    pub(crate) fn set_flag(&mut self, term: Term, flag: u8) {
        self.cells[term.0 as usize].flags |= flag;
    }
}
