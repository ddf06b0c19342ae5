"""The linear program behind constraint (3), solved without rounding. The paper only needs that it can be."""
