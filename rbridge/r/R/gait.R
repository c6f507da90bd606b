fme_gait <- function() {
  found <- ask_python("gait")
  lapply(found$angles, `dimnames<-`, list(found$subjects, found$grid))
}
