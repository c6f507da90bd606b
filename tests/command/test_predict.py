"""A fit on new subjects: through `pyfme predict`, and by hand from its coefficients."""

import pickle
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfme

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")


@pytest.mark.parametrize("response", ["number", "curve"])
def test_a_curve_in_other_units_is_flagged_after_the_predictions(lab, run, response):
    y = lab.people["y"] if response == "number" else lab.curves.cumsum(axis=1).iloc[:, :5]
    pyfme.CalibratedRegression(rank=3, bandwidth=0).fit(lab.curves, y).save("a.pyfme")
    lab.curves[:3].mul([1, 100, 1], axis=0).to_csv("new.csv")
    done = run("predict a.pyfme new.csv --out p.csv")
    assert done.status == 0
    assert sum("'s1'" in line and "column outside" in line for line in done.errors) == 1
    found = pd.read_csv("p.csv")
    assert list(found)[-4:] == ["prediction_upper", "t2", "q", "outside"]
    assert list(found["outside"]) == list(found["subject"] == "s1")


@pytest.mark.parametrize("line", ["y --by sex", "knee.csv", "y --more-curves knee.csv"])
@pytest.mark.usefixtures("undrawn")
def test_the_coefficients_give_the_predictions_by_hand(lab, run, line):
    knee = pyfme.datasets.simulate(n=80, n_points=8, error="iid", random_state=1).W.to_frame()
    knee.set_axis(lab.curves.index).to_csv("knee.csv")
    assert run(f"fit all.csv {line} --covariates age --rank 3 --bandwidth 0 --out out").status == 0
    more = "--more-curves knee.csv" * ("more" in line)
    assert run(f"predict out all.csv {more} --out p.csv").status == 0
    table, person = pd.read_csv("out/prediction_coefficients.csv"), lab.people.iloc[0]
    table = table[table["group"] == person["sex"]] if "by" in line else table
    values = [1, person["age"], *[person["sex"] == "m"] * ("by" in line), *lab.curves.iloc[0]]
    values += list(knee.iloc[0]) * bool(more)
    by_hand = (table["coefficient"] * table["weight"]).to_numpy().reshape(-1, len(values)) @ values
    assert_allclose(by_hand, pd.read_csv("p.csv").query("subject == 's0'")["estimate"], rtol=1e-5)


def test_the_fit_of_an_earlier_release_predicts_as_it_did(lab, run):
    old = Path(__file__).parents[1] / "estimators" / "data"
    then = pickle.loads((old / "format-2.pickle").read_bytes())["covariates"]
    curves, covariates = then["new"]
    pd.DataFrame(covariates).join(pd.DataFrame(curves)).to_csv("new.csv", index=False)
    done = run(f"predict '{old / 'format-2.pyfme'}' new.csv --out p.csv")
    assert done.status == 0
    assert any("no flags for unusual curves" in x and "Fit again" in x for x in done.errors)
    assert_allclose(pd.read_csv("p.csv")["estimate"], then["predicted"])
    assert "Fit again" in run(f"regions '{old / 'format-2.pyfme'}'").errors[0]
