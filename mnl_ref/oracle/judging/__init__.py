"""Follow one history, find the first wrong offer, and say what was exercised."""
