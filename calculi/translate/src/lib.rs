//! Translations between the calculi.
