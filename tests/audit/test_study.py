import itertools
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special

from mnl_ref import InputError
from proofs_checks.study import car_data, cars
from proofs_checks.study.measure import Scale, bend

pytestmark = pytest.mark.xdist_group("engine")


@pytest.fixture
def made_up_cars(tmp_path):
    rng = np.random.default_rng(0)
    rows = itertools.product(*list(car_data.LEVELS.values())[:-1])
    lines = [
        ",".join([*row, "acc" if rng.random() < (0.8 if row[5] == "high" else 0.1) else "unacc"])
        for row in rows
    ]
    (path := tmp_path / "car.data").write_text("\n".join(lines))
    return path


def test_the_quick_study_without_cars(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "proofs_checks.study", "--quick", "--out", tmp_path],
        check=True,
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},  # the table has ε and √
    )
    study = json.loads((tmp_path / "study.json").read_text())
    assert [row["agrees"] for row in study["rows"] if row["section"] == "7.3"] == ["not run"]
    assert sorted(path.name for path in tmp_path.iterdir()) == [*study["figures"], "study.json", "study.md"]
    assert study["figures"] == ["figure-1.png", "figure-2.png", "figure-3.png"]


def test_the_fit_is_stationary_for_the_unsquared_penalty(made_up_cars):
    features, bought = car_data.read_cars(made_up_cars)
    attractions = car_data.fit_attractions(features, bought)
    assert features.shape == (1728, 22)
    # At the optimum the likelihood's gradient is θ/‖θ‖, which has length 1.
    assert np.linalg.norm(features.T @ (bought - special.expit(np.log(attractions)))) == pytest.approx(
        1, abs=1e-4
    )
    rows = cars.study(Scale(2, 300, 0), attractions, {})
    assert (rows[0].agrees, rows[0].ours.split()[0]) == ("no", "576")


def test_the_real_cars(samples):
    attractions = car_data.fit_attractions(*car_data.read_cars(samples / "car.data"))
    assert (attractions > 1).sum() == 531


def test_car_files_as_saved_and_as_broken(made_up_cars):
    text, expected = made_up_cars.read_text(), car_data.read_cars(made_up_cars)
    for form in (text.replace(",", ";").upper(), ",".join(car_data.LEVELS) + "\n" + text):
        made_up_cars.write_text(form, encoding="utf-16")
        assert all((a == b).all() for a, b in zip(car_data.read_cars(made_up_cars), expected, strict=True))
    for form, message in (
        ("dear" + text[5:], "row 1: the buying is 'dear'"),
        (text.partition("\n")[2], "1,727 rows"),
    ):
        made_up_cars.write_text(form)
        with pytest.raises(InputError, match=message):
            car_data.read_cars(made_up_cars)


@pytest.mark.parametrize(("shape", "expected"), [(lambda t: t, 1), (np.sqrt, 0.647), (np.log, 0.415)])
def test_the_bend_tells_shapes_apart(shape, expected):
    curves = np.outer([1, 2, 3], shape(np.arange(1.0, 101)))
    assert bend(SimpleNamespace(curves=curves)).mean == pytest.approx(expected, abs=1e-3)
