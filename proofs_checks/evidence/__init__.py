"""Tools that checks draw their evidence from."""
