# Finding a Python that has the package, and saying what to type if there is none.

python_module <- "rbridge._for_r"
own_environment <- "r-pyfme"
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
    hint <- list(environment = own_environment)
    reticulate::import(python_module, convert = FALSE, delay_load = hint)
  }
}

backend <- function() {
  if (is.null(session$module)) session$module <- import_backend(python_module)
  session$module
}

import_backend <- function(name) {
  tryCatch(
    {
      # First, because reticulate's choice of a Python may depend on the working directory.
      if (!reticulate::py_available()) start_python()
      import_elsewhere(name)
    },
    error = function(cause) {
      config <- if (reticulate::py_available()) reticulate::py_config()
      refuse(install_remedy(config, conditionMessage(cause)), details = conditionMessage(cause))
    }
  )
}

# Where it finds no environment, reticulate downloads a Python, which cannot have the package.
start_python <- function() {
  settings <- c(
    RETICULATE_MINICONDA_ENABLED = "FALSE",
    RETICULATE_USE_MANAGED_VENV = if (!requires_pyfme()) "no"
  )
  settings <- settings[!nzchar(Sys.getenv(names(settings)))]
  # Older versions put Miniconda, and the Python that RStudio offers, before the hint.
  if (file.exists(own_python())) settings["RETICULATE_PYTHON_FALLBACK"] <- own_python()
  before <- Sys.getenv(names(settings), NA, names = TRUE)
  on.exit(set_variables(before[names(settings)]))
  set_variables(settings)
  reticulate::import("sys", convert = FALSE)
}

set_variables <- function(values) {
  Sys.unsetenv(as.character(names(values)))
  if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
}

# Whether the user has asked reticulate to install it, with py_require().
requires_pyfme <- function() {
  requirements <- get0("py_require", asNamespace("reticulate"), inherits = FALSE)
  !is.null(requirements) && any(grepl("pyfme", requirements()$packages, fixed = TRUE))
}

# Python looks in the working directory, where a folder "pyfme" would hide an editable install.
import_elsewhere <- function(name) {
  before <- setwd(R.home())
  on.exit(if (!is.null(before)) setwd(before))
  reticulate::import(name, convert = FALSE)
}

on_windows <- function() .Platform$OS.type == "windows"

own_folder <- function() path.expand(file.path(reticulate::virtualenv_root(), own_environment))

own_python <- function(windows = on_windows()) {
  file.path(own_folder(), if (windows) "Scripts/python.exe" else "bin/python")
}

install_remedy <- function(config, cause, windows = on_windows()) {
  reason <- regmatches(cause, regexpr("\\w+Error: [^\n]*", cause))
  reason <- sub("\\.?\\s*$", "", c(reason, sub("\n.*", "", cause))[1])
  quoted <- function(path) shQuote(path, if (windows) "cmd" else "sh")
  # A Python that nobody chose may be the system's, or one that is gone in the next session.
  by_default <- c("PATH", "Windows Registry", "RETICULATE_PYTHON_FALLBACK")
  chosen <- !is.null(config$forced) && !config$forced %in% by_default && !isTRUE(config$ephemeral)
  if (chosen) {
    return(paste0(
      "The Python package pyfme-regression is missing or does not load (", reason, "); in a ",
      "checkout of pyfme, run this and restart R: ", quoted(config$python), " -m pip install ."
    ))
  }
  paste0(
    "No Python with the package pyfme-regression was found (", reason, "). In a terminal, in a ",
    "checkout of pyfme, run these two lines. Then restart R, and load pyfme before Python starts.",
    "\n  ", if (windows) "py" else "python3", " -m venv ", quoted(own_folder()),
    "\n  ", quoted(own_python(windows)), " -m pip install ."
  )
}
