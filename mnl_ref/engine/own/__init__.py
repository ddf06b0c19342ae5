"""Ways to write a policy of one's own: `bound.py` for a new confidence bound, and `epochs.py` for any other rule."""
