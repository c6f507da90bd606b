"""What the bridge to R finds on this machine."""

from rbridge import _installation as installation

__all__ = ["report"]

_PACKAGES = {
    "fda": "to_fd, load_gait",
    "fdapace": "PaceRegression, PaceFPCA",
    "reticulate": "the package for R users",
}


def report() -> str:
    """A line each for R, rpy2 and the R packages: its version, or the command that mends it.

    Returns
    -------
    str
        The text that `pyfme doctor` prints about R.

    Examples
    --------
    >>> from rbridge.doctor import report
    >>> print(report())
    R ...
    rpy2 ...
    fda ...
    """
    r = installation.r_version()
    if r is None:
        waiting = [(name, "not checked: it needs R") for name in ("rpy2", *_PACKAGES)]
        return _table([("R", installation.r_remedy()), *waiting])
    rpy2 = installation.rpy2_version() if installation.rpy2_starts() else None
    rows = [("R", f"{r} ({installation.rscript()})"), ("rpy2", rpy2 or installation.rpy2_remedy(r))]
    for name, purpose in _PACKAGES.items():
        version = installation.package_version(name)
        found = f"{version} (for {purpose})" if version else installation.package_remedy(name)
        rows.append((name, found))
    return _table(rows)


def _table(rows: list[tuple[str, str]]) -> str:
    return "\n".join(f"{name:<12}{text}" for name, text in rows)
