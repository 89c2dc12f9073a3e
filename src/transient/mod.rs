//! Whole runs over time.
