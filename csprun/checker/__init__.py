"""The checker of proofs: all that must be trusted, beside the readers. docs/proof-format.md specifies what it does."""
