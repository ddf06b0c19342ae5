"""The checks, one module for each topic of the paper. `python -m proofs_checks` runs them."""
