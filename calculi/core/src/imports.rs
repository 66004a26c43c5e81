//! Following `import "file"`, in the same way for every calculus.
//!
//! An imported file becomes a source of its own, before the one that imports it. The lexer passes
//! over the import itself, so no grammar has a form for it.

use std::io;
use std::path::{Component, Path, PathBuf};

use crate::calculus::layout_of;
use crate::stack::deep;
use crate::syntax::imports::links_in;
use crate::syntax::reductions::reductions_in;
use crate::{Calculus, Diagnostic, Source, Sources, limits};

/// Reads the file at a path. The name that it gives the source tells one file from another.
pub type FileReader<'a> = dyn FnMut(&Path) -> io::Result<Source> + 'a;

impl Sources {
    /// Adds `source`, after each file that it imports, directly or not, and that is not here yet.
    ///
    /// An import that cannot be followed is an error when the program is loaded.
    pub fn push_importing(
        &mut self,
        source: Source,
        calculus: &dyn Calculus,
        read: &mut FileReader,
    ) {
        let mut importer = Importer {
            sources: self,
            calculus,
            read,
            open: Vec::new(),
            files: 0,
            bytes: 0,
        };
        importer.push(source);
    }
}

struct Importer<'a, 'r> {
    sources: &'a mut Sources,
    calculus: &'a dyn Calculus,
    read: &'a mut FileReader<'r>,
    /// The files whose imports are being followed, the outermost first.
    open: Vec<PathBuf>,
    files: usize,
    bytes: usize,
}

impl Importer<'_, '_> {
    fn push(&mut self, source: Source) {
        let (calculus, dialect) = (self.calculus, self.calculus.about().dialect);
        let lex = |source: &Source| calculus.lex(source);
        let mut links = links_in(&source, dialect, &lex);
        self.open.push(tidied(Path::new(source.name())));
        for link in links.iter_mut().filter(|link| link.fault.is_none()) {
            match deep(|| self.follow(&link.written, &source)) {
                Ok(file) => link.file = Some(file),
                Err(fault) => link.fault = Some(fault),
            }
        }
        self.open.pop();
        let reductions = reductions_in(&source, dialect, &lex, layout_of(calculus, &source));
        self.sources
            .push(source.with_links(links).with_reductions(reductions));
    }

    /// Adds the file that `importer` calls `written`, and returns its name.
    fn follow(&mut self, written: &str, importer: &Source) -> Result<String, Diagnostic> {
        let file = self.find(written, importer)?.imported_by(importer);
        let (name, path) = (file.name().to_owned(), tidied(Path::new(file.name())));
        if let Some(start) = self.open.iter().position(|open| *open == path) {
            let cycle = self.open[start..].iter().chain([&path]);
            let cycle: Vec<String> = cycle.map(|file| file.display().to_string()).collect();
            let message = format!("this makes a cycle: {}", cycle.join(" imports "));
            return Err(fault(message).hint("move what they share into a file of its own"));
        }
        // At a prompt, a file that was edited since is read again.
        let latest = self.sources.iter().filter(|known| known.name() == name);
        let latest = latest.filter(|known| known.scope() == file.scope()).last();
        if latest.is_some_and(|known| known.text() == file.text()) {
            return Ok(name);
        }
        self.files += 1;
        self.bytes += file.text().len();
        if self.files > limits::IMPORTED_FILES || self.bytes > limits::SOURCE_BYTES {
            let (files, size) = (limits::IMPORTED_FILES, limits::SOURCE_BYTES >> 20);
            let message = format!("a program may import {files} files, of {size} MiB in all");
            return Err(Diagnostic::error("too-large", message));
        }
        self.push(file);
        Ok(name)
    }

    /// The path as it is written, then with the calculus's extension, and then a built-in library.
    fn find(&mut self, written: &str, importer: &Source) -> Result<Source, Diagnostic> {
        let about = self.calculus.about();
        let folder = Path::new(importer.name()).parent().unwrap_or(Path::new(""));
        let portable = written.replace('\\', "/");
        let extended = about.extensions.first();
        let extended = extended.map(|extension| format!("{portable}.{extension}"));
        let mut refusal = None;
        for name in [&portable].into_iter().chain(&extended) {
            match (self.read)(&tidied(&folder.join(name))) {
                Ok(file) => return Ok(file),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        if let Some((name, text)) = about.libraries.iter().find(|(name, _)| *name == written) {
            return Ok(Source::new(format!("<{name}>"), text));
        }
        let path = tidied(&folder.join(&portable));
        let error = match refusal {
            Some(error) => fault(format!("cannot import {}: {error}", path.display())),
            None => fault(format!("there is no file {}", path.display()))
                .hint("a path starts at the folder of the file that imports it"),
        };
        Err(error.suggesting(written, about.libraries.iter().map(|&(name, _)| name)))
    }
}

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("import", message)
}

/// A path with no `.` or `..` inside it, so that one file has one name.
pub fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => {
                tidy.pop();
            }
            _ => tidy.push(part),
        }
    }
    tidy
}
