"""Users' text on its way to a terminal: `text.py` makes it safe to print, and `shell.py` safe to paste."""
