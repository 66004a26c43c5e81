//! Values and runtime contexts (Figure 6), and the terms that they print as.
//!
//! E-TApp's substitution is delayed: the context binds the type variable, and a type is closed
//! when an object is made or a value is read back.

use calculi_core::heap::{self, Heap, Ref};
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Name, Outcome};
use rustc_hash::FxHashMap;

use super::syntax::{Constant, Module, Operator, Term, Terms};
use crate::outcomes::{BYTES_PER_NODE, overflow};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Constant(Constant),
    /// `⟨λx : T. e, Ξ⟩` or `⟨ΛX. e, Ξ⟩`
    Closure(Id, Ref),
    /// `C[T̄](v̄)`, with its fields bound from the last to the first.
    Object(Id, Ref),
    /// `Ξ, x ↦ v`, with the term that binds x.
    Bind(Ref, Ref, Id),
    /// `Ξ, X ↦ T`, with the term that binds X.
    BindType(Ref, Id, Id),
    /// `this ↦ {i ⋆ object}`, which is always the outermost binding.
    This(u32, Ref),
}

impl heap::Cell for Cell {
    fn for_each_ref(&mut self, mut visit: impl FnMut(&mut Ref)) {
        match self {
            Cell::Constant(_) => {}
            Cell::Closure(_, only) | Cell::Object(_, only) => visit(only),
            Cell::BindType(only, ..) | Cell::This(_, only) => visit(only),
            Cell::Bind(rest, value, _) => {
                visit(rest);
                visit(value);
            }
        }
    }
}

/// Where values live.
#[derive(Debug, Default)]
pub(super) struct Store {
    pub(super) heap: Heap<Cell>,
    shared: FxHashMap<Cell, Ref>,
    joined_bytes: usize,
}

impl Store {
    /// Stores each distinct cell once, so that equal values have one address.
    pub(super) fn share(&mut self, cell: Cell) -> Ref {
        *self
            .shared
            .entry(cell)
            .or_insert_with(|| self.heap.alloc(cell))
    }

    /// The bindings of a context, from the innermost out.
    #[inline]
    pub(super) fn bindings(&self, mut context: Ref) -> impl Iterator<Item = Cell> {
        std::iter::from_fn(move || {
            let cell = (context != Ref::NIL).then(|| self.heap[context])?;
            context = match cell {
                Cell::Bind(rest, ..) | Cell::BindType(rest, ..) => rest,
                _ => Ref::NIL,
            };
            Some(cell)
        })
    }

    /// `Ξ(x)`
    #[inline]
    pub(super) fn variable(&self, context: Ref, index: u32) -> Option<Ref> {
        match self.bindings(context).nth(index as usize)? {
            Cell::Bind(_, value, _) => Some(value),
            _ => None,
        }
    }

    /// `Ξ(this)`: the search index and the object.
    #[inline]
    pub(super) fn this(&self, context: Ref) -> Option<(u32, Ref)> {
        match self.bindings(context).last()? {
            Cell::This(index, object) => Some((index, object)),
            _ => None,
        }
    }

    /// The class and the fields of an object.
    #[inline]
    pub(super) fn object(&self, value: Ref) -> Option<(Id, Ref)> {
        match self.heap[value] {
            Cell::Object(class, fields) => Some((class, fields)),
            _ => None,
        }
    }

    /// The values of an object's fields, in order.
    pub(super) fn fields(&self, fields: Ref) -> Vec<Ref> {
        let value = |cell| match cell {
            Cell::Bind(_, value, _) => Some(value),
            _ => None,
        };
        let mut values: Vec<Ref> = self.bindings(fields).filter_map(value).collect();
        values.reverse();
        values
    }

    /// `term` with the types that `context` binds put in. Term variables stay as they are.
    pub(super) fn close_types(&self, terms: &mut Terms, term: Id, context: Ref) -> Id {
        if terms.loose(term) == 0 {
            return term;
        }
        terms.map_loose(term, 0, |terms, index, depth| {
            match self.bindings(context).nth((index - depth) as usize) {
                Some(Cell::BindType(_, ty, _)) => ty,
                _ => terms.add(Term::Var(index)),
            }
        })
    }

    /// `left ⊕ right`, or `None` if the operator does not take these values.
    #[inline]
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: Ref,
        right: Ref,
        budget: &Budget,
    ) -> Result<Option<Constant>, Box<Outcome>> {
        use Constant::{Bool, Int, Str};
        let (Cell::Constant(left), Cell::Constant(right)) = (self.heap[left], self.heap[right])
        else {
            return Ok(None);
        };
        let checked = |result: Option<i64>, a, b| {
            let overflow = || Box::new(overflow(a, operator.symbol().ascii, b).into());
            result.map(Int).ok_or_else(overflow)
        };
        Ok(Some(match (operator, left, right) {
            (Operator::Add, Int(a), Int(b)) => checked(a.checked_add(b), a, b)?,
            (Operator::Subtract, Int(a), Int(b)) => checked(a.checked_sub(b), a, b)?,
            (Operator::Multiply, Int(a), Int(b)) => checked(a.checked_mul(b), a, b)?,
            (Operator::Less, Int(a), Int(b)) => Bool(a < b),
            (Operator::AtMost, Int(a), Int(b)) => Bool(a <= b),
            (Operator::Same, a, b) if a.base() == b.base() => Bool(a == b),
            (Operator::Concat, Str(a), Str(b)) => {
                self.joined_bytes += a.as_str().len() + b.as_str().len();
                let held = budget.hold(self.joined_bytes / BYTES_PER_NODE);
                held.map_err(|limit| Box::new(limit.into()))?;
                Str(Name::new(&format!("{a}{b}")))
            }
            _ => return Ok(None),
        }))
    }
}

/// Turns values into closed terms that evaluate to the same.
pub(super) struct Reader<'a> {
    module: &'a mut Module,
    store: &'a Store,
    budget: &'a mut Budget,
    values: FxHashMap<Ref, Id>,
    configured: FxHashMap<(Id, u32, Ref), Id>,
    depth: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(module: &'a mut Module, store: &'a Store, budget: &'a mut Budget) -> Self {
        let (values, configured) = Default::default();
        Reader {
            module,
            store,
            budget,
            values,
            configured,
            depth: 0,
        }
    }

    pub(super) fn value(&mut self, value: Ref) -> Result<Id, Limit> {
        if let Some(&known) = self.values.get(&value) {
            return Ok(known);
        }
        self.budget.poll()?;
        self.depth += 1;
        if self.depth > calculi_core::limits::PRINTED_DEPTH {
            return Err(Limit::Output);
        }
        let term = deep(|| match self.store.heap[value] {
            Cell::Constant(constant) => Ok(self.module.terms.add(Term::Constant(constant))),
            Cell::Object(class, fields) => {
                let fields = self.store.fields(fields).into_iter();
                let fields = fields
                    .map(|field| self.value(field))
                    .collect::<Result<_, _>>()?;
                Ok(self.module.terms.add(Term::New(class, fields)))
            }
            Cell::Closure(term, context) => self.closure(term, context),
            _ => unreachable!("a context is not a value"),
        })?;
        self.depth -= 1;
        self.values.insert(value, term);
        Ok(term)
    }

    fn closure(&mut self, mut term: Id, context: Ref) -> Result<Id, Limit> {
        if let Some((index, object)) = self.store.this(context) {
            term = self.configure(term, index, object)?;
        }
        let loose = self.module.terms.loose(term) as usize;
        let bindings: Vec<Cell> = self.store.bindings(context).take(loose).collect();
        let mut used = vec![None; loose];
        self.module.terms.map_loose(term, 0, |terms, index, depth| {
            used[(index - depth) as usize] = Some(term);
            terms.add(Term::Var(index))
        });
        for (slot, binding) in used.iter_mut().zip(bindings) {
            *slot = match binding {
                Cell::Bind(_, value, _) if slot.is_some() => Some(self.value(value)?),
                Cell::BindType(_, ty, _) => Some(ty),
                _ => None,
            };
        }
        let bound =
            |_: &mut Terms, index: u32, depth: u32| used[(index - depth) as usize].unwrap_or(term);
        Ok(self.module.terms.map_loose(term, 0, bound))
    }

    /// `term` with the object for `this`, and for each `super.m` the body that it would run.
    fn configure(&mut self, term: Id, index: u32, object: Ref) -> Result<Id, Limit> {
        if let Some(&known) = self.configured.get(&(term, index, object)) {
            return Ok(known);
        }
        self.budget.poll()?;
        self.budget.hold(4 * self.configured.len())?;
        let result = deep(
            || match (&self.module.terms[term], self.store.object(object)) {
                (Term::This, _) => self.value(object),
                (&Term::SuperAccess(name), Some((class, _))) => {
                    let provider = self.module.provider(name, index, class);
                    match provider.and_then(|at| Some((at, self.module.method(name, at, class)?))) {
                        Some((at, (_, body))) => self.configure(body, at + 1, object),
                        None => Ok(term),
                    }
                }
                _ => {
                    let children = self.module.terms.children(term);
                    let children = children.map(|child| self.configure(child, index, object));
                    let children = children.collect::<Result<Vec<Id>, Limit>>()?;
                    Ok(self
                        .module
                        .terms
                        .map_children(term, |_, at, _| children[at]))
                }
            },
        )?;
        self.configured.insert((term, index, object), result);
        Ok(result)
    }
}
