"""A table as a catalogue.

`reader.py` takes the columns and has `rows.py` set aside the rows that are no products, such as `summaries.py` finds.
No judge can tell whether a catalogue was read rightly, so `doubts.py` asks about whatever else could change the
optimum. The result is in `catalog.py`.
"""
