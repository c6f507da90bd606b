"""The real scikit-fda's objects as curves."""

import warnings

import numpy as np
import pytest

from pyfme import FitWarning
from pyfme.data.study import as_study
from pyfme.io.coercion import as_curves

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    skfda = pytest.importorskip("skfda")

# scikit-fda loads its parts late, and some warn of their own dependencies.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:multimethod")

GRID = np.array([0.0, 1, 3, 4])
VALUES = np.array([GRID**2, 1 - GRID])


def test_a_grid_keeps_its_domain_and_names():
    curves = as_curves(
        skfda.FDataGrid(
            VALUES, GRID, domain_range=(0, 5), sample_names=["a", "b"], argument_names=["age"]
        )
    )
    np.testing.assert_array_equal(curves, VALUES)
    np.testing.assert_array_equal(curves.grid, GRID)
    assert (curves.domain, list(curves.labels), curves.grid_name) == ((0, 5), ["a", "b"], "age")


def test_a_response_and_a_list_of_samples():
    data = skfda.FDataGrid(VALUES, GRID, sample_names=["a", "b"])
    study = as_study(list(data), data[::-1])
    np.testing.assert_array_equal(study.curves, VALUES)
    np.testing.assert_array_equal(study.response, VALUES)
    assert as_curves(skfda.FDataGrid(VALUES, GRID)).labels is None


def test_splines_are_evaluated():
    basis = skfda.representation.basis.BSplineBasis((0, 2), n_basis=15)
    grid = np.linspace(0, 2, 50)
    curves = as_curves(skfda.FDataGrid([grid**3], grid).to_basis(basis))
    np.testing.assert_allclose(curves.values[0], curves.grid**3, atol=1e-9)
    assert curves.domain == (0, 2)


def test_a_fourier_basis_is_periodic_and_spreads_the_error():
    basis = skfda.representation.basis.FourierBasis((0, 2), n_basis=3)
    with pytest.warns(FitWarning, match="no longer banded"):
        curves = as_curves(skfda.FDataBasis(basis, [[0, 1, 0]]))
    assert curves.periodic
    np.testing.assert_allclose(curves.values[0], np.sin(np.pi * curves.grid), atol=1e-12)


def test_irregular_data_has_gaps():
    data = skfda.FDataIrregular([0, 3], np.array([0.0, 1, 2, 0, 2]), np.array([1.0, 2, 3, 4, 6]))
    np.testing.assert_array_equal(as_curves(data), [[1, 2, 3], [4, np.nan, 6]])


def test_several_variables_or_arguments_are_refused():
    with pytest.raises(ValueError, match=r"coordinates\[0\]"):
        as_curves(skfda.FDataGrid(np.ones((2, 4, 2)), GRID))
    with pytest.raises(ValueError, match="several arguments"):
        as_curves(skfda.FDataGrid(np.ones((2, 4, 4)), [GRID, GRID]))
