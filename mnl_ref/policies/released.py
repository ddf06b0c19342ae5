"""Keeps users' subclasses working that override `_choose` or `_learn`. A reader of the paper can skip this file.

The released policies had these two methods. The built-in ones do not call them, so such a subclass would
otherwise run the paper's algorithm in silence, in place of its own. New subclasses override `select` and `observe`.
"""

from typing import Any

from mnl_ref.inputs import Array, Choice, as_choice
from mnl_ref.optimize import best_assortment


class _Hooks:
    """Goes between such a subclass and the built-in policy, and calls the two methods when the releases did."""

    def select(self: Any) -> Any:
        if self._offer is None:
            self._offer = self._choose()
        return self._offer

    def observe(self, choice: Choice) -> None:
        self._learn(self.select(), as_choice(choice, self.select()))

    def _choose(self) -> Any:
        return super().select()  # type: ignore[misc]

    def _learn(self, offer: Any, choice: Choice) -> None:
        super().observe(choice)  # type: ignore[misc]

    def _best_for(self: Any, attractions: Array) -> Any:
        return best_assortment(attractions, self.revenues, self.constraint).assortment


class Subclassable:
    """Gives `_Hooks` to each subclass that needs them."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if (hasattr(cls, "_choose") or hasattr(cls, "_learn")) and not issubclass(cls, _Hooks):
            place = [issubclass(base, Subclassable) for base in cls.__bases__].index(True)
            cls.__bases__ = (*cls.__bases__[:place], _Hooks, *cls.__bases__[place:])
