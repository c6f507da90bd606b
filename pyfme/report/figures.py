"""The report's pictures, each with a sentence for a reader who is no statistician."""

from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure

from pyfme import plots
from pyfme.plots.canvas import PANEL_SIZE, percent
from pyfme.plots.fits import is_widened, response_name
from pyfme.plots.selection import has_evidence

_DPI = 170


@dataclass(frozen=True)
class Section:
    """A part of the report. `images` are PNGs, each with its title; `table` is HTML."""

    heading: str
    text: str
    images: tuple[tuple[str, bytes], ...] = ()
    table: str = ""


def png(figure: Figure) -> bytes:
    content = BytesIO()
    figure.savefig(content, format="png", dpi=_DPI, facecolor="white")
    return content.getvalue()


def pictures(draw: Callable[[Any], Any], count: int = 1) -> tuple[tuple[str, bytes], ...]:
    """Each panel is an image of its own, so that a narrow screen can stack them."""
    figures = [Figure(figsize=PANEL_SIZE, layout="constrained") for _ in range(count)]
    axes = [figure.add_subplot() for figure in figures]
    draw(axes)
    return tuple((ax.get_title(), png(figure)) for ax, figure in zip(axes, figures, strict=True))


def sections(model: Any) -> list[Section]:
    """Every plot of a fitted calibrated regression, the answer first."""
    noisy = "Where the measurements are least reliable"
    noisy = "What the model left out" if is_widened(model) else noisy
    table: list[tuple[str, Callable[[Any], str], Callable[..., Any], int]] = [
        ("Which part of the curve matters", _slope, plots.slope, 1),
        ("Effects that are not proportional", _kernel, plots.quadratic_kernel, 1),
        ("How well the model predicts", _prediction, plots.observed_predicted, 1),
        ("The curves, before and after", _denoised, plots.denoised, 1),
        (noisy, _variance, plots.error_variance, 1),
        ("How subjects differ", _patterns, plots.eigenfunctions, 1),
        ("How signal was told from error", _covariance, plots.covariance, 3),
        ("Why this rank and band", _evidence, plots.evidence, 2),
    ]
    return [
        Section(heading, text, _drawn(draw, model, count))
        for heading, words, draw, count in table
        if (text := words(model))
    ]


def _drawn(draw: Callable[..., Any], model: Any, count: int) -> tuple[tuple[str, bytes], ...]:
    if count == 1:
        return pictures(lambda axes: draw(model, ax=axes[0]))
    return pictures(lambda axes: draw(model, axes=axes), count)


def _target(model: Any) -> str:
    return model._response_name or "the response"


def _slope(model: Any) -> str:
    caution = " This shows association, not cause."
    if model.covariate_names_:
        caution = " The covariates are held fixed." + caution
    if model.response_grid_ is not None:
        return (
            "Red means that a higher curve at that place (across) goes with a higher value of "
            f"{_target(model)} at that place (up); blue, with a lower one. Dots, if any, mark "
            "where the effect is clear of chance, with 95% confidence for the whole picture."
        ) + caution
    if model._kind == "quadratic":
        return (
            "This is the proportional part of the curve's effect, with its 95% band. It is the "
            "effect near a curve of zero, so read it together with the next picture, not alone."
        ) + caution
    higher = f"a higher value of {_target(model)}"
    if hasattr(model, "classes_"):
        higher = f"a higher chance that {response_name(model)} is {model.classes_[1]}"
    return (
        f"Where the line is above zero, a higher curve goes with {higher}; below zero, with a "
        "lower one. The shaded band holds the whole true line with 95% confidence: where it "
        "includes zero, the direction at that place is uncertain."
    ) + caution


def _kernel(model: Any) -> str:
    return (model._kind == "quadratic") * (
        f"Red means that being high at both of two places adds more to {_target(model)} than the "
        "two would add apart; blue, less. Dots, if any, mark where this is clear of chance."
    )


def _prediction(model: Any) -> str:
    caution = " These subjects were used to build the model, so expect less for new ones."
    if hasattr(model, "classes_"):
        return (
            "Subjects are grouped by their predicted chance. If those chances are right, the "
            "share observed in each group lies near the dashed line." + caution
        )
    dot = "a subject" if model.response_grid_ is None else "a subject at one point of the response"
    return (
        f"Each dot is {dot}; the nearer to the dashed line, the better the prediction. The model "
        f"accounts for {max(model._r2, 0):.0%} of the differences between subjects." + caution
    )


def _denoised(model: Any) -> str:
    text = "Each colour is one subject: the thin line is what was measured, and the thick line "
    if is_widened(model):
        return text + "what the model used. Little was removed: see the warnings."
    return text + "is the best estimate of the true curve, with the measurement error removed."


def _variance(model: Any) -> str:
    share = percent(model.separation_.error_share_)
    if is_widened(model):
        return (
            f"This is the variation that the model left out, {share} of the total. It is no "
            "estimate of the measurement error, which may be larger: see the warnings."
        )
    return (
        "The higher the line, the noisier the measurements at that place. In all, "
        f"{share} of the variation between the measured curves is put down to error."
    )


def _patterns(model: Any) -> str:
    return (
        "Each line is a pattern by which a subject's curve departs from the average, in either "
        "direction. The percentages say how much of the differences each pattern accounts for."
    )


def _covariance(model: Any) -> str:
    text = "The first picture shows how strongly the values at two places rise and fall together"
    if is_widened(model):
        return text + ", the second the part that the model kept, and the third the rest."
    return text + (
        ". The second is the part put down to real differences, and the third, on its own scale, "
        "the rest. Error links only nearby places, between the dashed lines; strong patterns "
        "outside them would mean that the model has missed something."
    )


def _evidence(model: Any) -> str:
    if not has_evidence(model):
        return ""
    text, found = "The rank is the number of patterns kept", model.separation_.rank_evidence_
    if found is None:
        return text + (
            ", and the bandwidth is how far along the curve an error reaches. Lower points are "
            "better supported by the data; a difference under about 10 is not decisive."
        )
    text += ". Enough are needed to bring the misfit under the dashed cut-off; "
    if found.condition_numbers is None:
        return text + "this was tried on random subsets of the points, which then voted."
    return text + "the rule takes the most that stay under the limit of stability."
