"""The results of an audit, for the terminal, as JSON, as HTML and as a page of errata."""
