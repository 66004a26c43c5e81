//! Printing types, terms and programs so that they parse back.

use calculi_core::doc::Mark;
use calculi_core::names::Binders;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::{ARROW, IN, LAMBDA, LET};
use calculi_core::syntax::{Role, Symbol};
use calculi_core::{Doc, Id, Limit, Name, doc, name};

use super::parser::{BIG_LAMBDA, DIALECT};
use super::syntax::{
    Class, Constant, Context, Interface, Mixin, Module, Named, Operator, Term, Written,
};
use super::types::conjuncts;
use crate::keywords::*;

pub(super) static INHERITS: Symbol = Symbol::new("⇒", "=>", Role::Infix);

const QUOTED_CHARACTERS: usize = 200;
const LARGEST_QUOTED: u32 = 10_000;

/// How tightly a form binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

pub(super) struct Printer<'a> {
    module: &'a Module,
    binders: Binders,
    context: Option<&'a Context>,
}

/// A closed type or term, unless its text would be too long.
pub(super) fn print(module: &Module, term: Id) -> Result<Doc, Limit> {
    if !module.terms.is_printable(term) {
        return Err(Limit::Output);
    }
    Ok(Printer::new(module).term(term))
}

impl<'a> Printer<'a> {
    pub(super) fn new(module: &'a Module) -> Self {
        Printer {
            module,
            binders: Binders::default(),
            context: None,
        }
    }

    pub(super) fn within(module: &'a Module, context: &'a Context) -> Self {
        let mut printer = Printer::new(module);
        context
            .variables
            .iter()
            .for_each(|&(name, _)| _ = printer.bind(name));
        printer.context = Some(context);
        printer
    }

    pub(super) fn name(&self, name: Name) -> Doc {
        DIALECT.name(name)
    }

    /// Enters a binder, under a name that hides no top-level one.
    pub(super) fn bind(&mut self, mut hint: Name) -> Doc {
        let table = &self.module.table;
        loop {
            let name = self.binders.bind(hint);
            let hides = table.definitions.contains_key(&name)
                || table.interfaces.contains_key(&name)
                || super::elaborate::built_in(name).is_some();
            if !hides {
                return self.name(name).mark(Mark::Binder);
            }
            self.binders.unbind();
            hint = Name::new(&format!("{hint}'"));
        }
    }

    /// The variables of Γ, with a space after them.
    pub(super) fn context(&self) -> Vec<Doc> {
        let mut inner = Printer::new(self.module);
        let variables = self.context.iter().flat_map(|context| &context.variables);
        variables
            .map(|&(name, ty)| {
                let ty = ty.map(|ty| doc![": ", inner.term(ty)]);
                doc![inner.bind(name), ty.unwrap_or_default()]
            })
            .collect()
    }

    /// A type or term for a message.
    pub(super) fn quote(&mut self, term: Id) -> String {
        if self.module.terms.size(term) > LARGEST_QUOTED {
            return "…".to_owned();
        }
        self.term(term).excerpt(QUOTED_CHARACTERS)
    }

    /// A type or a term.
    pub(super) fn term(&mut self, term: Id) -> Doc {
        self.at(Level::Binder, term)
    }

    fn at(&mut self, needed: Level, term: Id) -> Doc {
        let (level, doc) = deep(|| self.form(term));
        doc.parens_if(level < needed)
    }

    fn list(&mut self, open: &'static str, items: &[Id], close: &'static str) -> Doc {
        Doc::list(open, items.iter().map(|&item| self.term(item)), close)
    }

    /// The name that `binder` binds, and its `body`.
    fn under(&mut self, binder: Id, usual: Name, body: Id) -> (Doc, Doc) {
        let name = self.bind(self.module.terms.hint(binder).unwrap_or(usual));
        let body = self.term(body);
        self.binders.unbind();
        (name, body)
    }

    fn form(&mut self, term: Id) -> (Level, Doc) {
        let atom = |doc: Doc| (Level::Atom, doc);
        let binder =
            |head: Doc, body: Doc| (Level::Binder, doc![head, ".", Doc::line(), body].block());
        match &self.module.terms[term] {
            Term::Var(index) => atom(self.name(self.binders.name_of(*index).unwrap_or(name!("?")))),
            Term::Object => atom("Object".into()),
            Term::Base(base) => atom(format!("{base:?}").into()),
            Term::Defined(name) => atom(self.name(*name)),
            Term::Applied(name, arguments) if arguments.is_empty() => atom(self.name(*name)),
            Term::Applied(name, arguments) => {
                atom(doc![self.name(*name), self.list("[", arguments, "]")])
            }
            Term::Unnamed(members) => atom(Doc::list(
                "{",
                members.iter().map(|&(name, ty)| self.member(name, ty)),
                "}",
            )),
            Term::Arrow(from, to) => {
                let from = self.at(Level::Sum, *from);
                (
                    Level::Binder,
                    doc![from, " ", &ARROW, Doc::line(), self.term(*to)].block(),
                )
            }
            Term::And(left, right) => {
                self.infix(Level::Sum, *left, &AMPERSAND, *right, Level::Atom)
            }
            Term::Forall(body) => {
                let (name, body) = self.under(term, name!("X"), *body);
                binder(doc![&FORALL, " ", name], body)
            }
            Term::This => atom(doc![&THIS]),
            Term::Super => atom(doc![&SUPER]),
            Term::SuperAccess(name) => atom(doc![&SUPER, ".", self.name(*name)]),
            Term::Abs(ty, body) => {
                let ty = self.term(*ty);
                let (name, body) = self.under(term, name!("x"), *body);
                binder(doc![&LAMBDA, name, ": ", ty], body)
            }
            Term::TypeAbs(body) => {
                let (name, body) = self.under(term, name!("X"), *body);
                binder(doc![&BIG_LAMBDA, name], body)
            }
            Term::Let(value, body) => {
                let value = self.term(*value);
                let (name, body) = self.under(term, name!("x"), *body);
                let head = doc![&LET, " ", name, " = ", value, " ", &IN];
                (Level::Binder, doc![head, Doc::line(), body].block())
            }
            Term::If(test, yes, no) => {
                let [test, yes, no] = [test, yes, no].map(|&part| self.term(part));
                (Level::Binder, Doc::conditional(test, yes, no))
            }
            Term::App(function, argument) => {
                let function = self.at(Level::Application, *function);
                let argument = self.at(Level::Atom, *argument);
                (
                    Level::Application,
                    doc![function, Doc::line(), argument].block(),
                )
            }
            Term::TypeApp(function, ty) => {
                let function = self.at(Level::Application, *function);
                (
                    Level::Application,
                    doc![function, " [", self.term(*ty), "]"],
                )
            }
            Term::Access(receiver, name) => {
                atom(doc![self.at(Level::Atom, *receiver), ".", self.name(*name)])
            }
            Term::New(class, arguments) => atom(doc![
                &NEW,
                " ",
                self.term(*class),
                self.list("(", arguments, ")")
            ]),
            Term::Constant(Constant::Int(value)) if *value < 0 => {
                (Level::Product, Doc::literal(value))
            }
            Term::Constant(Constant::Int(value)) => atom(Doc::literal(value)),
            Term::Constant(Constant::Bool(value)) => atom(Doc::literal(value)),
            Term::Constant(Constant::Str(text)) => atom(Doc::string(text.as_str())),
            Term::Binary(operator, left, right) => {
                let (level, tighter) = match operator {
                    Operator::Multiply => (Level::Product, Level::Application),
                    Operator::Add | Operator::Subtract | Operator::Concat => {
                        (Level::Sum, Level::Product)
                    }
                    _ => (Level::Comparison, Level::Sum),
                };
                self.infix(level, *left, operator.symbol(), *right, tighter)
            }
        }
    }

    fn infix(
        &mut self,
        level: Level,
        left: Id,
        sign: &'static Symbol,
        right: Id,
        tighter: Level,
    ) -> (Level, Doc) {
        let left = self.at(level, left);
        (
            level,
            doc![left, " ", sign, Doc::line(), self.at(tighter, right)].block(),
        )
    }

    fn member(&mut self, name: Name, ty: Id) -> Doc {
        doc![self.name(name), ": ", self.term(ty)]
    }

    fn members(&mut self, members: &Named<Written>) -> Vec<Doc> {
        members
            .iter()
            .map(|(&name, member)| self.member(name, member.ty))
            .collect()
    }

    fn head(&mut self, keyword: &'static Symbol, name: Name, parameters: &[Name]) -> Doc {
        self.binders = Binders::default();
        let head = doc![keyword, " ", self.name(name)];
        if parameters.is_empty() {
            return head;
        }
        doc![
            head,
            Doc::list("[", parameters.iter().map(|&name| self.bind(name)), "]")
        ]
    }

    fn clause(&mut self, keyword: &'static Symbol, types: &[Id]) -> Doc {
        if types.is_empty() {
            return Doc::default();
        }
        let types = Doc::join(types.iter().map(|&ty| self.term(ty)), ", ".into());
        doc![" ", keyword, " ", types]
    }

    pub(super) fn interface(&mut self, name: Name, interface: &Interface) -> Doc {
        let head = self.head(&INTERFACE, name, &interface.parameters);
        let parents = self.clause(&EXTENDS, &interface.parents);
        doc![
            head,
            parents,
            " ",
            Doc::list("{", self.members(&interface.members), "}")
        ]
    }

    /// A mixin, or only its signature.
    pub(super) fn mixin(&mut self, name: Name, mixin: &Mixin, with_bodies: bool) -> Doc {
        let head = self.head(&MIXIN, name, &mixin.parameters);
        let mut parts = Vec::new();
        if self.module.terms[mixin.this.ty] != Term::Object {
            parts.push(doc![&THIS, ": ", self.term(mixin.this.ty)]);
        }
        if !mixin.refinement.is_empty() {
            parts.push(doc![
                &SUPER,
                ": ",
                Doc::list("{", self.members(&mixin.refinement), "}")
            ]);
        }
        for (&name, (signature, body)) in &mixin.methods {
            let signature = doc![&FUN, " ", self.member(name, signature.ty)];
            let body = with_bodies.then(|| doc![" =", Doc::line(), self.term(body.term)]);
            parts.push(doc![signature, body.unwrap_or_default()].block());
        }
        doc![head, " ", Doc::list("{", parts, "}")]
    }

    pub(super) fn class(&mut self, name: Name, class: &Class) -> Doc {
        let head = self.head(&CLASS, name, &class.parameters);
        let fields = Doc::list("(", self.members(&class.fields), ")");
        let mixins: Vec<Id> = class.mixins.iter().rev().map(|mixin| mixin.ty).collect();
        let mut interfaces = conjuncts(&self.module.terms, class.interface.ty);
        interfaces.retain(|ty| self.module.terms[*ty] != Term::Object);
        doc![
            head,
            fields,
            self.clause(&EXTENDS, &mixins),
            self.clause(&IMPLEMENTS, &interfaces)
        ]
    }

    /// The whole program, an item a line.
    pub(super) fn program(&mut self) -> Doc {
        let table = &self.module.table;
        let mut items = Vec::new();
        items.extend(
            table
                .interfaces
                .iter()
                .map(|(&name, it)| self.interface(name, it)),
        );
        items.extend(
            table
                .mixins
                .iter()
                .map(|(&name, it)| self.mixin(name, it, true)),
        );
        items.extend(table.classes.iter().map(|(&name, it)| self.class(name, it)));
        self.binders = Binders::default();
        for (&name, body) in &table.definitions {
            items.push(doc![self.name(name), " := ", self.term(body.term)]);
        }
        for entry in &self.module.entries {
            // At the start of a line, a minus sign would continue the item before.
            let text = self.term(entry.term);
            items.push(text.clone().parens_if(text.to_string().starts_with('-')));
        }
        Doc::join(items, Doc::hard_line())
    }
}
