//! The files that an editor sees: its buffers, and behind them the disk.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use calculi_core::{Calculus, Diagnostic, Source, Sources, Span, tidied};

use crate::definitions::{self, Lease, Reach, Slot};
use crate::failure::{Failure, usage};
use crate::input::{Input, Job};
use crate::options::Global;
use crate::stamps::Stamps;
use crate::{calculi, files, imports};

/// The text of a file that is open, saved or not.
#[derive(Clone, Debug)]
pub(crate) struct Buffer {
    pub(crate) source: Arc<Source>,
    /// What the editor calls its language, which may be the name of a calculus.
    pub(crate) language: String,
}

/// The files at one moment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    pub(crate) buffers: BTreeMap<PathBuf, Buffer>,
    /// The folders in which the users of a name are looked for.
    pub(crate) roots: Vec<PathBuf>,
    pub(crate) global: Global,
}

/// What a file is.
#[derive(Clone)]
pub(crate) enum Content {
    Program(Job),
    Definition(&'static Slot),
    /// A definition that does not load.
    Rejected(Vec<Diagnostic>),
    /// A program of no calculus that can be had, for the reasons given.
    Orphan(Vec<Diagnostic>),
}

/// One file with all that it builds on.
#[derive(Clone)]
pub(crate) struct Unit {
    pub(crate) path: PathBuf,
    pub(crate) content: Content,
    /// What every span about the file points into.
    pub(crate) sources: Sources,
    /// Every path that was tried in reading it. A change to one of them may change the unit.
    pub(crate) consulted: Stamps,
    /// Keeps the definition that the file is, or is a program of.
    _lease: Option<Lease>,
}

impl Unit {
    pub(crate) fn source(&self) -> &Source {
        let is_own = |source: &&Source| Path::new(source.name()) == self.path;
        let own = self.sources.iter().find(is_own);
        own.or(self.sources.own().next())
            .expect("a unit has its own file")
    }

    /// Whether a span is in the file itself.
    pub(crate) fn owns(&self, span: Span) -> bool {
        let source = self.sources.source_of(span);
        source.is_some_and(|source| std::ptr::eq(source, self.source()))
    }

    pub(crate) fn job(&self) -> Option<&Job> {
        match &self.content {
            Content::Program(job) => Some(job),
            _ => None,
        }
    }

    /// The calculus that the file is in, or that it defines.
    pub(crate) fn calculus(&self) -> Option<&'static dyn Calculus> {
        match &self.content {
            Content::Program(job) => Some(job.calculus),
            Content::Definition(slot) => Some(*slot),
            _ => None,
        }
    }

    pub(crate) fn is_definition(&self) -> bool {
        matches!(self.content, Content::Definition(_) | Content::Rejected(_))
    }

    /// Whether the file is YAML, JSON or TOML, of which the calculus's lexer knows nothing.
    pub(crate) fn is_foreign(&self) -> bool {
        is_foreign(&self.path)
    }
}

fn is_foreign(path: &Path) -> bool {
    let has_formats =
        calculi::by_extension(path).is_some_and(|(own, _)| own.about().loads_directories);
    has_formats && calculi::is_in_own_syntax(path) == Some(false)
}

/// Reads files, and keeps their paths.
struct Reader<'a> {
    workspace: &'a Workspace,
    consulted: RefCell<Stamps>,
    lease: RefCell<Option<Lease>>,
}

impl Workspace {
    /// The file at `path`, unless it cannot be read.
    pub(crate) fn unit(&self, path: &Path) -> Option<Unit> {
        let reader = Reader {
            workspace: self,
            consulted: RefCell::default(),
            lease: RefCell::default(),
        };
        let source = reader.read(path).ok()?;
        let path = PathBuf::from(source.name());
        let (content, sources) = match definitions::is_definition(&path) {
            true => reader.definition(source),
            false => reader.program(&path, source),
        };
        Some(Unit {
            path,
            content,
            sources,
            consulted: reader.consulted.take(),
            _lease: reader.lease.take(),
        })
    }

    /// The same files, but for the text of one.
    pub(crate) fn with_text(mut self, path: &Path, text: &str) -> Workspace {
        let known = self.buffers.remove(path);
        let buffer = Buffer {
            source: Arc::new(Source::new(path.display().to_string(), text)),
            language: known.map(|known| known.language).unwrap_or_default(),
        };
        self.buffers.insert(path.to_owned(), buffer);
        self
    }

    /// Whether a source is the user's, and not built in.
    pub(crate) fn has(&self, source: &Source) -> bool {
        let path = Path::new(source.name());
        self.buffers.contains_key(path) || (path.is_absolute() && path.is_file())
    }

    /// The open files, those under the roots, and those beside `path`.
    pub(crate) fn files_near(&self, path: &Path) -> Result<BTreeSet<PathBuf>, Diagnostic> {
        let mut found: BTreeSet<PathBuf> = self.buffers.keys().cloned().collect();
        for root in self.roots.iter().filter(|root| root.is_dir()) {
            found.extend(files::walk(root)?);
        }
        let folder = path.parent().and_then(|folder| folder.read_dir().ok());
        found.extend(
            folder
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path()),
        );
        Ok(found)
    }

    pub(crate) fn read(&self, path: &Path) -> io::Result<Source> {
        let same_file = || {
            let real = path.canonicalize().ok()?;
            let is_same = |open: &Path| open.canonicalize().is_ok_and(|own| own == real);
            let named_alike = |open: &Path| open.file_name() == path.file_name();
            let mut buffers = self.buffers.iter();
            Some(
                buffers
                    .find(|(open, _)| named_alike(open) && is_same(open))?
                    .1,
            )
        };
        match self.buffers.get(path).or_else(same_file) {
            Some(buffer) => Ok(Source::clone(&buffer.source)),
            None => imports::read(path),
        }
    }
}

impl Reader<'_> {
    fn read(&self, path: &Path) -> io::Result<Source> {
        let note = |path: &Path| self.consulted.borrow_mut().note(path);
        note(path);
        let source = self.workspace.read(path);
        source.inspect(|source| note(Path::new(source.name())))
    }

    fn lend(&self, source: Source) -> Result<&'static Slot, Failure> {
        let lease = definitions::lend(source, Reach::Through(&|path| self.read(path).ok()))?;
        Ok(self.lease.borrow_mut().insert(lease).slot())
    }

    fn definition(&self, source: Source) -> (Content, Sources) {
        match self.lend(source.clone()) {
            Ok(slot) => (Content::Definition(slot), slot.get().sources().clone()),
            Err(Failure::Refused {
                sources,
                diagnostics,
                ..
            }) => (Content::Rejected(diagnostics), sources),
            Err(other) => (Content::Rejected(other.into_first().into()), source.into()),
        }
    }

    fn program(&self, path: &Path, source: Source) -> (Content, Sources) {
        let definition = self.definition_of(path);
        let calculus = match definition.map(|source| self.lend(source)) {
            Some(Ok(slot)) => match self.misnamed(path, slot) {
                Some(error) => return (Content::Orphan(error.into()), source.into()),
                None => slot as &dyn Calculus,
            },
            Some(Err(failure)) => return broken_definition(failure, source),
            None => match self.built_in(path) {
                Ok(calculus) => calculus,
                Err(error) => return (Content::Orphan(error.into()), source.into()),
            },
        };
        let mut sources = Sources::default();
        sources.push_importing(source.clone(), calculus, &mut |path| self.read(path));
        let mut job = self
            .in_its_folder(path, &source)
            .unwrap_or_else(|| Job::new(calculus, sources));
        job.patience = self.workspace.global.patience();
        let sources = job.sources.clone();
        (Content::Program(job), sources)
    }

    /// The name of the calculus, if the command line or the file's extension gives one.
    fn wanted<'p>(&'p self, path: &'p Path) -> Option<&'p str> {
        let chosen = self.workspace.global.calculus.as_deref();
        chosen.or(path.extension()?.to_str())
    }

    /// The `.rules` file of a program: one that `--define` names, or else the one beside it.
    fn definition_of(&self, path: &Path) -> Option<Source> {
        let name = self.wanted(path)?;
        let mut given = definitions::given().into_iter();
        let file = match given.find(|given| given.about().name.eq_ignore_ascii_case(name)) {
            Some(given) => {
                let file = Path::new(definitions::file_of(given));
                // One of the built-in corpus is found by the path that it has there.
                let on_disk = std::path::absolute(file).ok().filter(|own| own.is_file());
                on_disk.unwrap_or_else(|| file.to_owned())
            }
            None if self.workspace.global.calculus.is_some() => return None,
            None if calculi::by_extension(path).is_some() => return None,
            None => path.with_file_name(format!("{name}.{}", definitions::EXTENSION)),
        };
        self.read(&tidied(&file)).ok()
    }

    fn misnamed(&self, path: &Path, slot: &'static Slot) -> Option<Diagnostic> {
        let named = definitions::named_as(slot, self.wanted(path)?);
        named.err().map(Failure::into_first)
    }

    fn built_in(&self, path: &Path) -> Result<&'static dyn Calculus, Diagnostic> {
        if let Some(chosen) = &self.workspace.global.calculus {
            return calculi::named(chosen);
        }
        let by_language = || calculi::named(&self.workspace.buffers.get(path)?.language).ok();
        let by_extension = calculi::by_extension(path).map(|(calculus, _)| calculus);
        by_extension.or_else(by_language).ok_or_else(|| {
            let name = self.wanted(path).unwrap_or("NAME");
            usage("the name of this file does not tell which calculus it holds").hint(format!(
                "put {name}.rules beside it, or start the server with --define or --calculus"
            ))
        })
    }

    /// A YAML, JSON or TOML file among the files that it refers to, as `run` reads it.
    fn in_its_folder(&self, path: &Path, source: &Source) -> Option<Job> {
        is_foreign(path).then_some(())?;
        let input = Input {
            files: vec![path.to_owned()],
            ..Input::default()
        };
        let mut job = input.job(&self.workspace.global).ok()?.at(&[]);
        for saved in std::mem::take(&mut job.sources).iter() {
            self.consulted.borrow_mut().note(Path::new(saved.name()));
            job.sources.push(match saved.name() == source.name() {
                true => source.clone().in_scope(saved.scope().to_vec()),
                false => saved.clone(),
            });
        }
        Some(job)
    }
}

/// One error on the program, which points at each error of its definition.
fn broken_definition(failure: Failure, program: Source) -> (Content, Sources) {
    let Failure::Refused {
        mut sources,
        diagnostics,
        ..
    } = failure
    else {
        return (Content::Orphan(failure.into_first().into()), program.into());
    };
    let mut error = Diagnostic::error(
        "definition",
        "the definition of this calculus does not load",
    );
    let placed = |error: Diagnostic| Some((error.span?, error.message));
    error.labels = diagnostics.into_iter().filter_map(placed).collect();
    sources.push(program);
    (Content::Orphan(error.into()), sources)
}
