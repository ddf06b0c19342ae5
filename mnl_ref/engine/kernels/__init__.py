"""The compiled loops. They are a deliberate second route to the reference's runs, and are tested against it.

Which runs when:

    lanes.py    Algorithm 1 on at most 64 products, under a limit on size alone. Eight runs advance together,
                one in each lane of a vector. `lane_offers.py` finds their offers.
    single.py   Any other built-in policy and constraint, or a user's rule, one run at a time. In each epoch it calls
                  indices.py    for the bounds, the random draws or the rule's values,
                  selection.py  for the best assortment, with `ranking.py`, or `simplex.py` under a `Linear`,
                  serving.py    for the customers,
                and on a large catalogue `screening.py`, which sets aside the products that cannot be offered.
                That relies on the shape of (10), so a user's rule is never screened.
    neither     A user's own policy or constraint takes the reference's plain loop.

`layout.py` has the arrays that go in and out, and `stream.py` the random numbers. Each kernel has its own search for
the best assortment, because one holds a run in each lane of a vector and the other a product.

To compile a further policy, give it a code in `layout.py` and in CODES of `workers/batch.py`, compute what it puts in
place of the attractions in `indices.py`, and call that from `run_single`.
"""
