"""A table as customers, and the other ways in which it could be read.

`reader.py` picks a layout (`layouts.py`, which says how to add one) and reads its customers (`rows.py`, with
`cells.py` and `times.py`). `reading.py` puts them in order and divides them into runs. After a wrong offer,
`rereading.py` tries the other readings on the oracle's judge, with the help of `survey.py`.
"""
