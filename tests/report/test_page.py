"""The HTML report."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import pyfme
from pyfme.datasets import simulate
from pyfme.report.drawing import pictures
from pyfme.report.figures import sections
from pyfme.report.page import page


class Page(HTMLParser):
    def __init__(self, model, title="Title", notes=None):
        super().__init__()
        self.tags, self.text = [], ""
        summary = model.summary()
        self.feed(page(title, summary, sections(model, summary), notes or {}))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_page_needs_nothing_else_and_keeps_text_as_text():
    data, markup = simulate(n=60, n_points=20, error="iid"), "</title><script src=x></script>"
    model = pyfme.CalibratedRegression().fit(data.W, data.y)
    found = Page(model, markup, {markup: [markup]})
    assert found.text.count(markup) == 4
    assert not {"script", "link", "a", "iframe"} & {tag for tag, _ in found.tags}
    assert any(each.get("name") == "viewport" for _, each in found.tags)
    images = [each for tag, each in found.tags if tag == "img"]
    titles = " ".join(image["alt"] for image in images)
    for words in ("Slope", "Typical", "predicted", "denoised", "Error variance"):
        assert words in titles
    for image in images:
        content = base64.b64decode(image["src"].removeprefix("data:image/svg+xml;base64,"))
        assert image["alt"] in "".join(ElementTree.fromstring(content).itertext())


def test_warnings_come_first_and_name_their_subjects():
    data = simulate(n=60, n_points=20, error="iid")
    values, labels = data.W.values.copy(), [f"s{number}" for number in range(60)]
    values[7] += 30 * np.random.default_rng(0).normal(size=20)
    with pytest.warns(pyfme.FitWarning):
        model = pyfme.CalibratedRegression().fit(pyfme.Curves(values, labels=labels), data.y)
    text = Page(model).text
    assert text.index("'s7'") < text.index("Is the response related") < text.index("The numbers")


def test_labels_fit_inside_a_figure_that_has_no_layout_pass():
    data, name = simulate(n=60, n_points=20, error="iid"), "a very long name " * 6 + "(mg/dl)"
    W = pyfme.Curves(data.W.values * 3e-3, name=name, grid_name=name)
    model = pyfme.CalibratedRegression(rank=3, bandwidth=0).fit(W, data.y)
    figures = pictures(lambda ax: pyfme.plots.slope(model, ax=ax))
    figures += pictures(lambda axes: pyfme.plots.covariance(model, axes=axes), 3)[2:]
    for figure in figures:
        ax, (width, height) = figure.axes[0], figure.get_size_inches()
        drawn = figure.get_tightbbox()
        assert 0 <= drawn.x0 < drawn.x1 <= width
        assert 0 <= drawn.y0 < drawn.y1 <= height
        ticks = min(each.get_window_extent().x0 for each in ax.get_yticklabels())
        assert ax.yaxis.label.get_window_extent().x1 < ticks
