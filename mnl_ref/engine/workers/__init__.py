"""Who does the runs.

`batch.py` carries out some of them, `local.py` and `cluster.py` hand out such batches, and `spreading.py` chooses how.
"""
