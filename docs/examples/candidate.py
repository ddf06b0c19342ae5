"""Algorithm 1 over the line protocol, with no library. Try: mnl-ref check --command 'python candidate.py'"""

import json
import math
import sys


class Policy:
    def __init__(self, revenues, max_size):
        self.revenues, self.max_size = revenues, max_size
        self.epochs = 0
        self.offered = [0] * len(revenues)  # T_i: the finished epochs that offered product i
        self.sold = [0] * len(revenues)
        self.bounds = [1.0] * len(revenues)
        self.offer = self.best(self.bounds)

    def best(self, bounds):
        """Raise the revenue level until no feasible set beats it."""
        offer, level = [], 0.0
        while True:
            weights = [u * (r - level) for u, r in zip(bounds, self.revenues, strict=True)]
            ranked = sorted(range(len(weights)), key=weights.__getitem__, reverse=True)
            top = [i for i in ranked[: self.max_size] if weights[i] > 0]
            revenue = sum(bounds[i] * self.revenues[i] for i in top) / (1 + sum(bounds[i] for i in top))
            if revenue <= level:
                return offer
            offer, level = top, revenue

    def observe(self, choice):
        if choice is not None:
            self.sold[choice] += 1
            return
        self.epochs += 1
        for i in self.offer:
            self.offered[i] += 1
        scale = 48 * math.log(math.sqrt(len(self.revenues)) * self.epochs + 1)
        counts = zip(self.sold, self.offered, strict=True)
        self.bounds = [(s + math.sqrt(s * scale) + scale) / n if n else 1.0 for s, n in counts]
        self.offer = self.best(self.bounds)

    def oracle_state(self):
        """This is optional. With it, the oracle can say which value goes wrong first."""
        means = [s / max(n, 1) for s, n in zip(self.sold, self.offered, strict=True)]
        return {"epochs": self.epochs, "epochs_offered": self.offered, "means": means, "bounds": self.bounds}


policy = None
for line in sys.stdin:
    message = json.loads(line)
    if message["type"] == "choice":
        policy.observe(message["product"])
        reply = {"assortment": policy.offer}
    elif message["type"] == "state":
        reply = policy.oracle_state()
    elif message["constraint"]["kind"] in ("none", "cardinality"):
        policy = Policy(message["revenues"], message["constraint"].get("max_size"))
        reply = {"assortment": policy.offer, "state": True}  # "state" lets the oracle ask for it
    else:
        reply = {"unsupported": "only limits on size"}
    print(json.dumps(reply), flush=True)
