"""The experiments of Section 7. `python -m proofs_checks.study` runs them."""
