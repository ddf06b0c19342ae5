"""In a figure, a label is text and covers nothing, and what cannot be drawn is said."""

from itertools import combinations
from xml.dom import minidom

import pytest
from matplotlib.figure import Figure

import mnl_ref as m
from mnl_ref.engine import compare, watch
from mnl_ref.files import save_figure

pytestmark = pytest.mark.xdist_group("engine")
PAPER = m.separated_instance(0.1)
ODD = ["_mine", r"$\x$ or $5", "\x1b[31mred\x00"]
LONG = [
    f"experiments/2026/catalogues/WINTER_{k}_with_a_long_name.csv, max-size=4, and more " * 2
    for k in range(4)
]


def figures(labels):
    result = compare(dict.fromkeys(labels, "ucb"), dict.fromkeys(labels, PAPER), 20, 2, 0)
    yield result.plot(Figure())
    yield result.plot_final(Figure())
    yield result.plot_final(Figure(), against="policy")
    yield watch("ucb", PAPER, 20, 0).plot(Figure(), products=range(len(labels)), names=(labels * 4)[:10])


@pytest.mark.filterwarnings("error")
def test_any_label_is_drawn_as_text(tmp_path):
    for figure in figures(ODD):
        save_figure(figure, tmp_path / "figure.svg")
        minidom.parse(str(tmp_path / "figure.svg"))
    result = compare(dict.fromkeys(ODD, "ucb"), PAPER, 20, 2, 0)
    axes = Figure().subplots()
    result.plot(axes)
    for legend in (result.plot(Figure()).legends[0], axes.get_legend()):
        assert [text.get_text().strip() for text in legend.get_texts()] == [*ODD[:2], r"\x1b[31mred\x00"]
        assert not any(text.get_parse_math() for text in legend.get_texts())


@pytest.mark.filterwarnings("error")
def test_long_labels_stay_apart_and_inside_the_figure():
    for figure in figures(LONG):
        figure.draw_without_rendering()
        texts = [text for axes in figure.axes for text in (axes.title, *axes.get_xticklabels())]
        texts = [text for text in (*texts, *figure.legends[0].get_texts()) if len(text.get_text()) > 50]
        boxes = [text.get_window_extent() for text in texts]
        assert len(boxes) >= 4
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
        assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.get_points())
        assert all(axes.bbox.height > figure.dpi for axes in figure.axes)


@pytest.mark.filterwarnings("ignore:Data has no positive values")
def test_a_zero_on_a_logarithmic_axis_is_said():
    lone = m.Instance([0.5], [1])  # on which nothing can be lost
    result = compare({"mine": "ucb"}, {0: PAPER, 1: lone}, 20, 2, 0, checkpoints=1)
    for log, said in (("", [False, False]), ("y", [False, True])):
        assert ["mine" in axes.get_xlabel() for axes in result.plot(Figure(), log=log).axes] == said
    for log in ("", "x", "y"):
        assert ("mine" in result.plot_final(Figure(), log=log).axes[0].get_xlabel()) == bool(log)


@pytest.mark.parametrize(("horizon", "lines"), [(1000, 1), (10**6, 2)])
@pytest.mark.parametrize("price", [1, 0.001, 50])
def test_a_bound_that_says_nothing_is_drawn_only_if_asked_for(horizon, lines, price):
    result = compare("ucb", m.Instance(PAPER.attractions, [price] * 10, PAPER.constraint), horizon, 1, 0)
    assert (result.proved["ucb", 0][-1] < price * horizon) == (lines == 2)
    assert len(result.plot(Figure(), log="y").axes[0].lines) == lines
    assert len(result.plot(Figure(), log="y", proved=True).axes[0].lines) == 2
