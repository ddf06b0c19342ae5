"""The proofs in Coq, and what turns them into evidence.

A reviewer reads Specification.v, Statements.v and Refutations.v. `proofs/` need not be read: the kernel checks it.
The package `source` holds the proof about our own Python code.
"""
