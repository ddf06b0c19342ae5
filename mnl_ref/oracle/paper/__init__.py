"""What is right: one history as tables, the algorithms and their known variants, and the judge of each offer."""
