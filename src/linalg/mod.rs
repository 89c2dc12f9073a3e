//! Sparse factorization, the Schur form and functions of small matrices. Knows no circuits.
