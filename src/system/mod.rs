//! A circuit as the equations `C x' + G x = u(t)`.
