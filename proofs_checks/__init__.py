"""An audit of "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection".

Run it with `python -m proofs_checks`. Its interface is that command and lemmas.json; the modules
are not a public library.
"""
