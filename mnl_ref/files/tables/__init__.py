"""Any file as rows of text.

`source.py` turns bytes into lines, with `workbook.py` and `sheet_survey.py` for .xlsx. `table.py` finds the header
and reads the rows, `headings.py` says which heading holds which column, and `numbers.py` and `words.py` read cells.
`advice.py` is how any reader asks, and `account.py` records what each part of a file was used for.
"""
