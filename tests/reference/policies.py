"""A policy that never learns, for tests of what surrounds a policy."""


class Always:
    def __init__(self, offer):
        self.offer = offer

    def select(self):
        return self.offer

    def observe(self, choice):
        self.last = choice
