//! All that a link holds, and the results that follow from it.
