"""Which columns `--covariates` means."""

from dataclasses import replace

import pandas as pd

from pyfme.command.sources import Source
from pyfme.curves.container import Curves
from pyfme.data.study import as_covariates
from pyfme.io.files.contents import Contents
from pyfme.messages import listed


def named_covariates(first: Source, own: Contents) -> tuple[Source | None, list[str]]:
    """The file among the entries, if there is one, and the names of columns."""
    files, names = [], []
    for entry in first.arguments.covariates or ():
        source = replace(first, name=entry, role="covariates")
        if entry in own.columns:
            names.append(entry)
        elif source.exists:
            files.append(source)
        else:
            names += [name.strip() for name in entry.split(",") if name.strip()]
    if len(files) > 1:
        raise ValueError(f"--covariates takes one file, not {listed([f.name for f in files])}.")
    if not files and (unused := list(replace(first, role="covariates").flags)):
        raise ValueError(f"--covariates-{unused[0]} is for a file, and --covariates names none.")
    return next(iter(files), None), list(dict.fromkeys(names))


def choose_covariates(
    read: list[tuple[Source, Contents]],
    names: list[str],
    curves: Curves,
    response: tuple[Source, str | None],
) -> pd.DataFrame | None:
    """The named columns of the files that were read; without names, all of a file of covariates."""
    source, contents = read[-1]
    home, taken = response
    if taken in names:
        raise ValueError(f"{taken!r} is the response, so it cannot be a covariate too.")
    if source.role == "covariates" and not names:
        if taken in contents.columns and not source.path.samefile(home.path):
            raise ValueError(
                f"{source.name} has a column named as the response, {taken!r}. List the "
                "covariates after the file's name."
            )
        if not (names := [str(name) for name in contents.columns if name != taken]):
            raise ValueError(f"{source.name} holds no covariates.")
    if not names:
        return None
    homes = [_home(read, name) for name in names]
    if all(each is homes[0] for each in homes):
        return homes[0].select(names)
    # Each file has its own order of subjects.
    parts = [as_covariates(each.select([n]), curves) for n, each in zip(names, homes, strict=True)]
    if any(each.columns.index.name is None for each in homes) or curves.labels is None:
        raise ValueError("Covariates from several files need a column of subjects in each.")
    index = pd.Index(curves.labels, name="subject")
    return pd.concat([part.set_axis(index) for part in parts if part is not None], axis=1)


def _home(read: list[tuple[Source, Contents]], name: str) -> Contents:
    found = [pair for pair in read if name in pair[1].columns or name in pair[1].faults]
    if not found:
        known = list(dict.fromkeys(column for _, each in read for column in each.columns))
        choice = f" The columns are {listed(known, 12)}." if known else ""
        raise ValueError(f"The covariate {name!r} is neither a file nor a column.{choice}")
    source, contents = found[-1]
    if len(found) > 1 and source.role != "covariates":
        raise ValueError(
            f"Both {found[0][0].name} and {source.name} have a column {name!r}. Say which, as in "
            f"--covariates {source.name} {name}."
        )
    return contents
