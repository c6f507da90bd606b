# The steps of setup_r.sh that are R's. Usage: cran.R absent|reachable|install [PACKAGE...]
arguments <- commandArgs(trailingOnly = TRUE)
packages <- arguments[-1]

repository <- Sys.getenv("PYFME_CRAN")
if (!nzchar(repository)) {
  # Rscript cannot ask which mirror to use.
  repository <- getOption("repos")
  repository[repository == "@CRAN@"] <- getCRANmirrors(local.only = TRUE)[1, "URL"]
}

absent <- function() {
  loads <- function(name) suppressMessages(requireNamespace(name, quietly = TRUE))
  Filter(Negate(loads), packages)
}

reachable <- function() {
  options(timeout = 20)
  listed <- try(suppressWarnings(available.packages(repos = repository)), silent = TRUE)
  is.matrix(listed) && nrow(listed) > 0
}

install <- function() {
  install.packages(packages, lib = ".r-library", repos = repository, Ncpus = 2)
  length(absent()) == 0
}

switch(arguments[1],
  absent = cat("", paste(absent(), collapse = " "), sep = "\n"),
  reachable = quit(status = as.integer(!reachable())),
  install = quit(status = as.integer(!install())),
  stop("Unknown step: ", arguments[1])
)
