"""Who does the runs: `batch.py` carries out some, and `local.py` or `cluster.py` spreads such batches."""
