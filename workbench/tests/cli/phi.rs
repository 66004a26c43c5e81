//! The φ-calculus on the command line.
