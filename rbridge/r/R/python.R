# The one door to Python. Only bytes and plain text pass through reticulate.

# Raised, here and in rbridge/_for_r, when a request or a reply changes its shape.
protocol <- 3L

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
