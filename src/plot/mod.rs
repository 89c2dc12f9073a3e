//! Results as figures, on any plotters backend.
