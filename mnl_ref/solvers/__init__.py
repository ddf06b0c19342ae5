"""Find the heaviest feasible set, without rounding. The paper needs only that this can be done."""
