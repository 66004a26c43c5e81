//! The calculi that `.rules` files define: finding them, loading them once, and knowing them by name.

mod slots;

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use calculi_core::{Calculus, Diagnostic, Name, Source, tidied};
use calculi_rules::Defined;

use crate::console::Console;
use crate::failure::{Failure, usage};
use crate::{corpus, files};
use slots::Loaded;
pub(crate) use slots::{Lease, Slot, of};

pub(crate) const EXTENSION: &str = "rules";

/// Whether a definition may read files. One that came in a request may not.
#[derive(Clone, Copy)]
pub(crate) enum Reach<'a> {
    Disk,
    BuiltIn,
    /// The files that this reads, such as an editor's buffers.
    Through(&'a dyn Fn(&Path) -> Option<Source>),
}

#[derive(Default)]
struct Registry {
    /// Those that the command line named, in its order.
    given: Vec<&'static Slot>,
    /// Those that lay beside a program, the latest first.
    found: Vec<&'static Slot>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
    given: Vec::new(),
    found: Vec::new(),
});

thread_local! {
    /// The definition that came with the request that this thread is answering.
    static REQUESTED: Cell<Option<&'static Slot>> = const { Cell::new(None) };
}

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn is_definition(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// The name of the file that a definition is in, and not of those that it builds on.
pub(crate) fn file_of(slot: &Slot) -> &'static str {
    let defined = slot.get();
    Name::new(defined.sources().iter().next().map_or("", Source::name)).as_str()
}

fn read(path: &Path, reach: Reach) -> Option<Source> {
    match reach {
        Reach::Through(read) => read(path),
        Reach::Disk if path.is_file() => files::read(path).ok(),
        _ => corpus::find(path).map(corpus::Example::source),
    }
}

/// The definition of that name in the built-in corpus.
fn built_in(name: &str) -> Option<Source> {
    let ending = format!("/{name}.{EXTENSION}");
    corpus::all()
        .into_iter()
        .find(|example| example.path().ends_with(&ending))
        .map(corpus::Example::source)
}

/// What `extends` or `import` names: a file beside the one that names it, or else one that is known.
fn library(name: &str, from: &str, reach: Reach) -> Option<Source> {
    let file = if is_definition(Path::new(name)) {
        name.to_owned()
    } else {
        format!("{name}.{EXTENSION}")
    };
    let beside = tidied(&Path::new(from).parent().unwrap_or(Path::new("")).join(file));
    let given = || {
        given()
            .into_iter()
            .find(|defined| defined.about().name == name)?
            .get()
            .sources()
            .iter()
            .next()
            .cloned()
    };
    read(&beside, reach)
        .or_else(given)
        .or_else(|| built_in(name))
}

fn is_from(loaded: &Loaded, source: &Source) -> bool {
    let own = loaded.defined.sources().iter().next();
    own.is_some_and(|own| (own.name(), own.text()) == (source.name(), source.text()))
}

/// Whether each file that a definition builds on would be found as it was.
fn is_current(loaded: &Loaded, reach: Reach) -> bool {
    let bases = loaded.defined.sources().iter().skip(1);
    matches!(reach, Reach::BuiltIn)
        || bases.zip(&loaded.asked).all(|(old, (name, from))| {
            let new = library(name, from, reach);
            new.is_some_and(|new| (new.name(), new.text()) == (old.name(), old.text()))
        })
}

fn compile(source: Source, reach: Reach) -> Result<Loaded, Failure> {
    let asked = RefCell::new(Vec::new());
    let library = |name: &str, from: &str| {
        asked.borrow_mut().push((name.to_owned(), from.to_owned()));
        library(name, from, reach)
    };
    let defined = Defined::read(source, &library).map_err(|rejection| Failure::Refused {
        calculus: None,
        sources: rejection.sources,
        diagnostics: rejection.diagnostics,
    })?;
    let asked = asked.into_inner();
    Ok(Loaded { defined, asked })
}

/// Loads a definition for good, unless it has loaded before and none of its files has changed.
pub(crate) fn load(source: Source, reach: Reach) -> Result<&'static Slot, Failure> {
    match slots::find_kept(|known| is_from(known, &source) && is_current(known, reach)) {
        Some(known) => Ok(known),
        None => Ok(slots::keep(compile(source, reach)?)),
    }
}

/// As [`load`], for a definition that may be edited, and is freed some time after its last use.
pub(crate) fn lend(source: Source, reach: Reach) -> Result<Lease, Failure> {
    match slots::find_lent(
        |known| is_from(known, &source),
        |known| is_current(known, reach),
    ) {
        Some(known) => Ok(known),
        None => Ok(slots::lend(compile(source, reach)?)),
    }
}

/// Loads a file that the command line names, which makes its calculus known by name.
pub(crate) fn define(path: &Path) -> Result<&'static Slot, Failure> {
    give(load(files::read(&tidied(path))?, Reach::Disk)?)
}

/// Makes a definition's calculus known by name.
pub(crate) fn give(defined: &'static Slot) -> Result<&'static Slot, Failure> {
    let (name, mut registry) = (defined.about().name, registry());
    match registry
        .given
        .iter()
        .find(|known| known.about().name == name)
    {
        Some(&known) if std::ptr::eq(known, defined) => {}
        Some(known) => {
            let message = format!(
                "{} and {} both define {name}",
                file_of(known),
                file_of(defined)
            );
            return Err(usage(message)
                .hint("give one of them another name after `calculus`")
                .into());
        }
        None => registry.given.push(defined),
    }
    Ok(defined)
}

/// As [`define`], in place of an earlier definition of the same name: for a file that was edited.
pub(crate) fn redefine(path: &Path) -> Result<&'static Slot, Failure> {
    let name = load(files::read(&tidied(path))?, Reach::Disk)?.about().name;
    registry().given.retain(|known| known.about().name != name);
    define(path)
}

/// Runs `work` with one more definition known by name, on this thread alone.
pub(crate) fn with_requested<T>(defined: Option<&'static Slot>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<&'static Slot>);
    impl Drop for Restore {
        fn drop(&mut self) {
            REQUESTED.set(self.0);
        }
    }
    let _restore = Restore(REQUESTED.replace(defined));
    work()
}

/// The definitions that the user named. Each takes the place of any other calculus of its name.
pub(crate) fn given() -> Vec<&'static Slot> {
    let requested = REQUESTED.get();
    let is_replaced = |known: &&Slot| {
        requested.is_some_and(|requested| requested.about().name == known.about().name)
    };
    requested
        .into_iter()
        .chain(
            registry()
                .given
                .iter()
                .copied()
                .filter(|known| !is_replaced(known)),
        )
        .collect()
}

pub(crate) fn named_as(defined: &'static Slot, name: &str) -> Result<&'static Slot, Failure> {
    if defined.about().name.eq_ignore_ascii_case(name) {
        return Ok(defined);
    }
    let message = format!(
        "{} defines {}, and not {name}",
        file_of(defined),
        defined.about().name
    );
    Err(usage(message)
        .hint("a program's extension is the name after `calculus`")
        .into())
}

/// The definition `NAME.rules` that lies beside a program `….NAME`, if there is one.
pub(crate) fn beside(program: &Path) -> Option<Result<&'static Slot, Failure>> {
    let name = program
        .extension()
        .filter(|_| !is_definition(program))?
        .to_str()?;
    let source = read(
        &tidied(&program.with_file_name(format!("{name}.{EXTENSION}"))),
        Reach::Disk,
    )?;
    let found = load(source, Reach::Disk).and_then(|defined| named_as(defined, name));
    Some(found.inspect(|&defined| {
        let found = &mut registry().found;
        found.retain(|known| !std::ptr::eq(*known, defined));
        found.insert(0, defined);
    }))
}

/// A definition that nobody named: one beside a program that was read, or a built-in one.
pub(crate) fn called(name: &str) -> Option<&'static Slot> {
    let found = registry()
        .found
        .iter()
        .copied()
        .find(|defined| defined.about().name == name);
    found.or_else(|| load(built_in(name)?, Reach::BuiltIn).ok())
}

/// The definition that `from` would mean by this name.
pub(crate) fn neighbour(from: &Slot, name: &str) -> Option<&'static Slot> {
    let reach = if file_of(from).starts_with('<') {
        Reach::BuiltIn
    } else {
        Reach::Disk
    };
    load(library(name, file_of(from), reach)?, reach)
        .ok()
        .filter(|defined| defined.about().name == name)
}

/// Tells what is doubtful in the definition behind a calculus, once.
pub(crate) fn warn(calculus: &dyn Calculus, console: &mut Console) {
    if let Some(slot) = of(calculus).filter(|slot| console.is_first_mention(file_of(slot))) {
        let defined = slot.get();
        for warning in defined.warnings() {
            console.diagnose(warning, defined.sources());
        }
    }
}

/// The error for a definition where a program must be.
pub(crate) fn not_a_program(path: &Path) -> Diagnostic {
    usage(format!("{} defines a calculus, and is no program", path.display()))
        .hint("`calculi check` tests its theorems and `calculi rules` prints it; to run a program of it, add it with --define")
}
