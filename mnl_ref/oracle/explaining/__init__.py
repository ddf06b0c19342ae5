"""Say why a candidate deviates: shrink the history, measure the bound, fit known deviations, find the stage."""
