# The one door to Python. Only bytes and plain text pass through reticulate.

# Raised, here and in rbridge/_for_r, when a request or a reply changes its shape.
protocol <- 1L
python_module <- "rbridge._for_r"
session <- new.env(parent = emptyenv())

# reticulate takes a second to load, which printing a saved fit need not wait for.
.onLoad <- function(libname, pkgname) {
  if (isNamespaceLoaded("reticulate")) {
    suggest_environment()
  } else {
    setHook(packageEvent("reticulate", "onLoad"), suggest_environment)
  }
}

# This starts nothing. It tells reticulate where to look, unless the user chooses a Python.
suggest_environment <- function(...) {
  if (!reticulate::py_available()) {
    reticulate::import(python_module, convert = FALSE, delay_load = list(environment = "r-pyfme"))
  }
}

backend <- function() {
  if (is.null(session$module)) session$module <- import_backend(python_module)
  session$module
}

import_backend <- function(name) {
  tryCatch(
    import_elsewhere(name),
    error = function(cause) {
      config <- if (reticulate::py_available()) reticulate::py_config()
      refuse(install_remedy(config, conditionMessage(cause)), details = conditionMessage(cause))
    }
  )
}

# Python looks in the working directory, where a folder "pyfme" would hide an editable install.
import_elsewhere <- function(name) {
  # First, because reticulate's choice of a Python may depend on the working directory.
  reticulate::import("sys", convert = FALSE)
  before <- setwd(R.home())
  on.exit(if (!is.null(before)) setwd(before))
  reticulate::import(name, convert = FALSE)
}

install_remedy <- function(config, cause) {
  reason <- regmatches(cause, regexpr("\\w+Error: [^\n]*", cause))
  reason <- sub("\\.?\\s*$", "", c(reason, sub("\n.*", "", cause))[1])
  # What is installed in reticulate's own temporary environment is gone in the next session.
  if (is.null(config) || isTRUE(config$ephemeral)) {
    return(paste0(
      "No Python with the package pyfme-regression was found (", reason, "); in a checkout of ",
      "pyfme, run this and restart R: ",
      "python3 -m venv ~/.virtualenvs/r-pyfme && ~/.virtualenvs/r-pyfme/bin/python -m pip install ."
    ))
  }
  paste0(
    "The Python package pyfme-regression is missing or does not load (", reason, "); in a ",
    "checkout of pyfme, run this and restart R: ", shQuote(config$python), " -m pip install ."
  )
}

# Run an action of rbridge/_for_r/actions.py on the Python halves of `fits`.
ask_python <- function(action, request = list(), fits = list()) {
  stored <- lapply(unname(fits), function(fit) readable(fit)$python)
  # Version 2 spells out the vectors that R otherwise keeps in a compact form.
  bytes <- serialize(as_sent(request), NULL, version = 2)
  answer <- backend()$handle(protocol, action, bytes, stored)
  reply <- unserialize(reticulate::py_to_r(answer))
  for (text in reply$warnings) caution(text)
  if (!is.null(reply$error)) refuse(reply$error, details = reply$traceback)
  reply$value
}

as_sent <- function(x) {
  if (is.list(x)) {
    lapply(x, as_sent)
  } else if (is.character(x)) {
    enc2utf8(x)
  } else {
    x
  }
}

refuse <- function(..., details = NULL) {
  stop(errorCondition(paste0(...), details = details, class = "pyfme_error"))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "pyfme_warning"))
}
