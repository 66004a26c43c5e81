//! Overlay-Calculus on the command line.
