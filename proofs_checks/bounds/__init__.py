"""The audit of a user's bound.

Start at `verdict.py`. It draws on `band.py` for a fit, on `witness.py` for a refutation, and on `words.py` for text.
"""
