#!/usr/bin/env bash
# Set up what the tests need of R. Usage: setup_r.sh PYTHON
# What cannot be had is named and left out: the tests that need it then skip, or fail if required.
set -euo pipefail
python=$1
cd "$(dirname "$0")/.."
mkdir -p .r-library
export R_LIBS="$PWD/.r-library${R_LIBS:+:$R_LIBS}"

# rpy2 is compiled against R, and links to libtirpc.
system=(r-base-dev libtirpc-dev r-cran-{reticulate,testthat,lintr})
# What the R package is tested with, and the models that results are checked against.
system+=(r-cran-{broom,clubsandwich,haven,mgcv,mice,sandwich,survey,survival})
# What fda and fdapace depend on. These builds fit the system's R; CRAN's newest may not.
dependencies=(r-cran-{rcpp,rcppeigen,hmisc,pracma,numderiv,desolve,ks,pcapp,rcurl,locfit,ggplot2})

apt_install() {
    command -v apt-get >/dev/null || return 0
    local package absent=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *" installed" ]] ||
            absent+=("$package")
    done
    ((${#absent[@]})) || return 0
    if ((EUID != 0)); then
        echo "To complete the R side, run: sudo apt-get install ${absent[*]}"
        return 0
    fi
    echo "Installing ${absent[*]}"
    apt-get update -qq || echo "apt-get update failed; trying the package lists at hand."
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${absent[@]}" ||
        echo "Could not install ${absent[*]}; going on without."
}

ask() { "$python" -c "from rbridge._installation import *; print($1)"; }

apt_install "${system[@]}"
if [[ $(ask "r_version()") == None ]]; then
    ask "r_remedy()"
    exit 0
fi

if [[ $(ask "rpy2_starts()") == False ]]; then
    extra=$(ask "rpy2_extra(r_version())")
    echo "Installing rpy2 from the extra '$extra'"
    # Not from pip's cache, which may hold an rpy2 compiled against another R.
    "$python" -m pip install --quiet --disable-pip-version-check --no-cache-dir \
        --editable ".[$extra]" || echo "Could not install rpy2; going on without."
fi

rscript=$(ask "rscript()")
cran() { "$rscript" scripts/cran.R "$@"; }
wanted=(fda fdapace reticulate testthat lintr)
wanted+=(broom clubSandwich haven mgcv mice sandwich survey survival)
absent=$(cran absent "${wanted[@]}" | tail -n 1)
if [[ -z $absent ]]; then
    echo "The R side is complete."
elif [[ ${CI:-} == true ]]; then
    echo "CRAN is not tried in CI; going on without $absent."
elif ! cran reachable; then
    echo "CRAN cannot be reached; going on without $absent."
else
    apt_install "${dependencies[@]}"
    # shellcheck disable=SC2086 # one argument a package
    cran install $absent || echo "Could not install all of $absent from CRAN; going on without."
fi
