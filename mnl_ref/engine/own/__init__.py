"""Users' own code: three ways to write a policy, and the one way in which any code reaches a run.

epochs.py      a base class that keeps Algorithm 1's epochs, and leaves each offer to the user
rule.py        on that, a function that gives what takes the place of the attractions
bound.py       on that, a function that gives one product's bound
modules.py     which modules are the user's, as opposed to a library's
generators.py  the random generators that code has outside its policies
packing.py     the user's functions, classes and modules as bytes
snapshot.py    the originals or a fresh copy of them, for one run
"""
