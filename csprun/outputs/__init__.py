"""The files that commands write: which may be replaced, and the one function that does so."""
