"""What `check_bound` says. Each text is filled in by `str.format`."""

REFUTED = """\
REFUTED: with this bound, Algorithm 1 breaks item 1 of Lemma 4.1.
Take N = {0.n_products:,}, and give each product the attraction {0.attraction}. Only the first earns anything, \
so it is always offered.
After epoch ℓ = {0.epochs:,}, its bound is below its attraction with the chance {0.chance:.4g}. \
The lemma allows 6/(Nℓ) = {0.allowed:.4g}.
For example, if its mean is then {0.point.mean:.6g}, its bound is {0.point.value:.12g}.
To tell those two chances apart by simulation takes this many runs:
    check_bound(your_bound).witness.simulate(runs={runs:_}, seed=0)
That takes about a minute for each billion of runs × ℓ × N, so a tiny chance is out of its reach.
The paper's proof does not carry over to this bound. That does not show that its regret is high."""

COVERED = """\
COVERED: at every point tried, this bound lies between the KL bound and formula (10) with c = {constant:.10g}.
That is the least constant that fits those points. Any bound that stays in this band keeps item 1 of Lemma 4.1.
With G = log(√N T + 1) and d = 25c/24, its expected regret is at most
    4 √(cNTG/27) + 1.5 √(NT) + dNG (1 + log(1 + T/(dG))) + 6 (N + 1)(3 + G),
if no attraction or revenue is above 1, and the feasible offers are closed under subsets.
For N = 10 products and T = 1,000,000 customers, that is {regret:,.0f}.
The theorem, Regret_in_the_band, is proved in Coq. That this bound meets its hypotheses was only tested, in floats.
The test took {tried:,} points, with N up to {n_products:,}, Tᵢ ≤ ℓ up to {epochs:,}, and means up to {mean:,}.
It says nothing of a larger N, or of a T above that ℓ, where even a covered bound may leave the band."""

BELOW = """\
OPEN: this bound falls below the KL bound, so our theorem does not apply. We found no case that breaks Lemma 4.1.
It is below at {count:,} of the points tried, and falls shortest at this one:
    for the mean {0.mean:.6g}, Tᵢ = {0.offered:,.0f}, ℓ = {0.epochs:,.0f} and N = {0.n_products:,.0f}, \
it gives {0.value:.10g}, and the KL bound is {0.lower_edge:.10g}.
We search only instances in which a product is offered in every epoch, so another instance may break the lemma."""

OUTGROWN = """\
OPEN: this bound is above the KL bound at every point tried, but we found no constant at which (10) stays above it.
The constant that it needs keeps growing with the value of {3}. At the last three powers of ten that we tried,
it is {0.constant:,.2f}, then {1.constant:,.2f}, and then {2.constant:,.2f} at this point:
    for the mean {2.mean:.6g}, Tᵢ = {2.offered:,.0f}, ℓ = {2.epochs:,.0f} and N = {2.n_products:,.0f}, \
it gives {2.value:.10g}.
The usual causes are a margin that stays large at the mean 0, more than one logarithm, and the lack of a cap at 1."""

BAND = "from the KL bound to (10) with c = {:g}"
TITLE = "{0.verdict}\nTᵢ = {0.point.offered:,.0f}, ℓ = {0.point.epochs:,.0f}, N = {0.point.n_products:,.0f}"
