"""`==` for results that hold arrays, on which that of a dataclass would raise an error."""

import numpy as np


class ComparedByValue:
    """It equals another of its class that holds the same numbers."""

    def __eq__(self, other: object) -> bool:
        try:
            np.testing.assert_equal((type(self), vars(self)), (type(other), getattr(other, "__dict__", None)))
        except AssertionError:
            return False
        return True
