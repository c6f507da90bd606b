"""However the study was saved, the command fits the same numbers."""

import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

import rbridge

FD_FILE = Path(__file__).parents[1] / "rbridge" / "data" / "fd.RData"
WRITE = """
d <- read.csv("all.csv", check.names = FALSE)
d$sex <- factor(d$sex, c("m", "f"))
curves <- as.matrix(d[, -(1:5)])
rownames(curves) <- d$subject
outcome <- rev(setNames(d$y, d$subject))
people <- d[80:1, 1:5]
cube <- array(c(t(curves), 2 * t(curves)), c(20, 80, 2))
saveRDS(d, "all.rds"); saveRDS(curves, "curves.rds"); saveRDS(outcome, "y.rds")
spectra <- list(data = unname(curves), argvals = seq(900, 976, 4), rangeval = c(900, 976))
saveRDS(list(spectra = structure(spectra, class = "fdata"), y = d$y), "fdata.rds")
save(curves, outcome, people, cube, file = "study.RData")
"""


def assert_is_the_study(inputs, lab):
    study = inputs.study
    assert_allclose(study.curves.values, lab.curves)
    assert_allclose(study.curves.grid, lab.curves.columns)
    assert_allclose(study.response, lab.people["y"])
    assert_allclose(study.covariates["age"], lab.people["age"])
    assert list(study.covariates["sex"]) == list(lab.people["sex"])


@pytest.mark.parametrize(
    "line",
    [
        "all.csv y --covariates age,sex",
        "german.csv y --covariates age sex",
        "long.csv y --covariates age sex",
        "columns.tsv y.csv --covariates people.csv age sex",
        "curves.csv y.csv --covariates two.csv",
        "mixed.csv people.csv --response-column y --covariates people.csv age sex",
        "book.xlsx book.xlsx --sheet curves --response-sheet 2 --covariates age sex",
    ],
)
def test_tables(lab, read, line):
    whole = lab.people.join(lab.curves)
    text = whole.to_csv(sep=";", decimal=",")
    Path("german.csv").write_text(f"Größen\n\n{text}", encoding="utf-16")
    long = lab.curves.reset_index().melt("subject", var_name="time")
    long.merge(lab.people.reset_index()).to_csv("long.csv", index=False)
    lab.curves.T.rename_axis("time").to_csv("columns.tsv", sep="\t")
    lab.people["y"].sort_values().to_csv("y.csv")
    lab.people[["age", "sex"]].sort_values("age").to_csv("two.csv")
    whole.assign(age=0, y=0).to_csv("mixed.csv")
    if "xlsx" in line:
        with pd.ExcelWriter("book.xlsx") as book:
            lab.curves.to_excel(book, sheet_name="curves")
            lab.people[["y", "age", "sex"]][::-1].to_excel(book, sheet_name="people")
    assert_is_the_study(read(line), lab)


@pytest.mark.needs("R")
def test_files_saved_by_r(lab, read, rscript):
    subprocess.run([rscript, "-e", WRITE], check=True)
    people = "--covariates study.RData age sex --covariates-object people"
    for line in (
        "all.rds y --covariates age sex",
        f"curves.rds y.rds {people}",
        f"study.RData outcome --object curves {people}",
    ):
        assert_is_the_study(inputs := read(line), lab)
        assert list(inputs.study.covariates["sex"].cat.categories) == ["m", "f"]
    sliced = read("study.RData outcome --object cube/2 --layout columns --grid 0,5,...,95")
    assert_allclose(sliced.study.curves.values, 2 * lab.curves)
    assert_allclose(sliced.study.curves.grid, np.arange(0, 100, 5))
    for path in ("spectra", "spectra/data"):
        curves = read(f"fdata.rds y --object {path}").study.curves
        assert_allclose(curves.grid, range(900, 980, 4))
        assert_allclose(curves.values, lab.curves)
    with pytest.raises(ValueError, match="Set --object to one of 'curves', 'outcome'"):
        read("study.RData outcome")


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_an_fd_is_evaluated_as_fda_does(lab, read):
    saved = rbridge.read_r(FD_FILE)
    Path("y.csv").write_text("y\n1.5\n2.5\n4.5\n")
    grid = ",".join(map(str, saved["grid"]))
    inputs = read(f"'{FD_FILE}' y.csv --object objects/bspline --grid {grid}")
    assert_allclose(inputs.study.curves.values, saved["values"]["bspline"].T, atol=1e-9)


def test_a_mistyped_label_in_a_long_table_is_pointed_out(lab, read):
    long = lab.curves.reset_index().melt("subject", var_name="time")
    long = long.merge(lab.people["y"].reset_index())
    long.loc[5, "subject"] = "S5"
    long.to_csv("long.csv", index=False)
    said = {each.code: each for each in read("long.csv y").diagnostics}
    assert said["few_values"].numbers["subjects"] == ("S5",)


def test_matching_by_order_is_said(lab, read):
    lab.people["y"].to_csv("y.csv", index=False)
    inputs = read("curves.csv y.csv")
    assert_allclose(inputs.study.response, lab.people["y"])
    assert "by their ORDER" in inputs.notes["Taken for the model"][0]


def test_a_response_curve_shares_the_period_only_on_the_same_grid(lab, read):
    (2 * lab.curves[::-1]).to_csv("same.csv")
    lab.curves.iloc[:, :8].to_csv("other.csv")
    inputs = read("curves.csv same.csv --periodic")
    assert inputs.study.response.periodic
    assert_allclose(inputs.study.response.values, 2 * lab.curves)
    assert "1 is the same place as 0." in " ".join(inputs.notes["Taken for the model"])
    assert not read("curves.csv other.csv --periodic").study.response.periodic


def test_a_response_file_with_curves_and_values_is_not_guessed(lab, read):
    lab.people[["y"]].join(2 * lab.curves).to_csv("both.csv")
    with pytest.raises(ValueError, match="may be a curve of 20 points, or one column"):
        read("curves.csv both.csv")
    assert read("curves.csv both.csv --response-layout rows").study.response.shape == (80, 20)


def test_the_modelled_class_is_said_and_can_be_chosen(lab, read):
    notes = read("all.csv group --model logistic").notes["Taken for the model"]
    assert "The chance of 'control' is modelled. For 'case', set --event." in notes
    (ill := (lab.people["group"] == "case").astype(int)).to_csv("ill.csv")
    response = read("curves.csv ill.csv --model logistic --event 0").study.response
    assert list(response.cat.categories) == [1, 0]
    assert list(response) == list(ill)


def test_a_message_names_the_flag_of_the_file_at_fault(lab, read):
    with pd.ExcelWriter("book.xlsx") as book:
        for name in ("y", "age"):
            lab.people[name].to_excel(book, sheet_name=name)
    with pytest.raises(ValueError, match=r"^book\.xlsx: .* --response-sheet"):
        read("curves.csv book.xlsx")


@pytest.mark.parametrize("name", ["1", "'column 1'"])
def test_a_leading_column_without_a_header_can_be_the_response(lab, read, name):
    classes = np.where(lab.people["group"] == "case", 1, -1)
    np.savetxt("ucr.txt", np.column_stack([classes, lab.people["age"], lab.curves]))
    inputs = read(f"ucr.txt {name} --model logistic --covariates 2")
    assert_allclose(inputs.study.curves.values, lab.curves)
    assert list(inputs.study.response) == list(classes)
    assert_allclose(inputs.study.covariates["column 2"], lab.people["age"])
    assert inputs.diagnostics == ()


def test_a_response_headed_like_a_point_is_set_apart_by_a_flag(lab, read):
    pd.DataFrame(np.column_stack([lab.people["y"], lab.curves])).to_csv("a.csv", index=False)
    study = read("a.csv 0 --scalars 1").study
    assert_allclose(study.curves.values, lab.curves)
    assert_allclose(study.response, lab.people["y"])


@pytest.mark.parametrize(
    "flags",
    [
        "--response-value props --response-column 2",
        "--response-value props.data --response-layout rows --response-column 2",
        "--response-value turned --response-layout columns --response-column 2",
    ],
)
def test_a_matlab_data_set_has_its_axis_and_a_response_from_a_matrix(lab, read, flags):
    axes = np.array([[np.empty(0), ""], [1100 + 2.0 * np.arange(20), "nm"]], dtype=object)
    props = lab.people[["age", "y"]].to_numpy()
    spectra = {"data": lab.curves.to_numpy(), "axisscale": axes}
    savemat("a.mat", {"spec": spectra, "props": {"data": props}, "turned": props.T})
    study = read(f"a.mat a.mat --value spec {flags}").study
    assert_allclose(study.curves.values, lab.curves)
    assert_allclose(study.curves.grid, range(1100, 1140, 2))
    assert_allclose(study.response, lab.people["y"])


def test_a_stata_scale_with_labelled_ends_is_one_number(lab, read):
    pain = np.arange(80, dtype="int32") % 11
    labels = {"pain": {0: "none", 10: "worst"}}
    lab.people[["y"]].assign(pain=pain).to_stata("y.dta", value_labels=labels)
    covariates = read("curves.csv y.dta --response-column y --covariates pain").study.covariates
    assert covariates["pain"].dtype.kind == "f"
    assert_allclose(covariates["pain"], pain)


def test_several_columns_tell_a_subjects_curves_apart(lab, read):
    trials = pd.concat({(a, b): lab.curves for a in "xy" for b in "uv"}, names=["cue", "site"])
    long = trials.rename_axis(columns="time").stack().rename("value").reset_index()
    long.to_csv("long.csv", index=False)
    lab.people["y"].to_csv("y.csv")
    study = read("long.csv y.csv --replicate cue --replicate site").study
    assert list(study.curves.store.counts) == [4] * 80
