"""The proof about our own source: the reference is translated into Coq on each run, and the theorems are about that.

docs/source-proof.md lists what is trusted. Read these in order.

1. `entries` has the calls that the theorems are about, and `live` finds the code that Python runs for them.
2. `statements` and `expressions` print that code in Coq's language, and `sharing` guards what changes in place.
3. Prelude.v gives a meaning to all that is printed, and `samples` compares it with Python and NumPy.
4. Calls.v and SourceStatements.v say what is proved. `proofs/` need not be read: the kernel checks it.
"""
