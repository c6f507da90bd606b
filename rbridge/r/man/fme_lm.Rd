\name{fme_lm}
\alias{fme_lm}
\title{Regression on curves measured with error}
\description{
Fits \eqn{y = \alpha + \int \beta(t) X(t) dt}{y = intercept + integral of slope(t) X(t) dt}, where
only \eqn{X} plus measurement error is observed; or the same predictor in a logistic, Poisson or Cox
model. Call it as \code{fme_lm(y ~ W + age, data)}, or as \code{fme_lm(W, y, covariates)}. Curves are
taken as given: do not centre them.
}
\usage{
fme_lm(W, y, covariates = NULL, model = NULL,
       method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
       grid = NULL, domain = NULL, periodic = NULL,
       response_grid = NULL, response_domain = NULL, response_periodic = NULL,
       slope_prior = NULL, family = NULL, weights = NULL, cluster = NULL,
       offset = NULL, formula, data = NULL, subset = NULL, na.action = NULL,
       correction = NULL, strata = NULL, design = NULL, within_groups = NULL)
}
\arguments{
\item{formula, data}{They may come first, without their names. A variable is a curve if it is a
  matrix with one curve a row, an \code{fd}, an \code{fdSmooth}, an \code{fdata}, \code{list(Ly = , Lt = )} or
  \code{\link{fme_curves}}; there may be several. All other terms are as for \code{\link{lm}}, and
  are taken to have no error. \code{W * sex} gives each level of a factor its own slope and its own
  measurement model. In a Cox model, \code{strata(site)} gives each site its own baseline hazard.}
\item{subset, na.action}{As for \code{lm}. A curve counts as \code{NA} only if all of it is.}
\item{W}{Curves in any of those forms, or a named list of several. See \link{pyfme-input}.}
\item{y}{One value a subject, \code{Surv(time, event)} or with late entry
  \code{Surv(entry, time, event)}, or curves. Without a formula, subjects
  whose response is \code{NA} count in the separation, but not in the regression. A response curve
  must be whole, or wholly missing.}
\item{covariates}{A data frame, matrix or vector, measured without error. Factors (ordered ones
  too), text and logicals are coded against their first level. They may be missing only where the
  response is.}
\item{family}{\code{gaussian}, \code{binomial} (one trial a row) or \code{poisson}, with the usual
  link. Standard errors are robust, so the quasi-families give the same fit.}
\item{model}{\code{"linear"}; \code{"quadratic"}, which adds the double integral of a kernel times
  \eqn{X(s) X(t)}, for a scalar response; \code{"logistic"}, for the log odds of the second of
  two levels; \code{"poisson"}; or \code{"cox"}. The default is Cox for a \code{Surv}, logistic for
  a factor, text or logicals, and otherwise linear, also for 0 and 1.}
\item{weights}{Sampling weights, as for \code{survey::svyglm}: their scale does not matter. They are
  not the precision weights of \code{lm}.}
\item{cluster}{The cluster of each row, such as the person of a trial. Limits, tests, the bootstrap
  and folds go by cluster.}
\item{strata}{The strata of a survey. The labels of \code{cluster} may repeat between them. Subjects
  that \code{subset} or \code{na.action} drop still count in the design, as they do in survey.}
\item{design}{A result of \code{survey::svydesign}, or a \code{subset} of one, in place of
  \code{data}, \code{weights}, \code{cluster} and \code{strata}. Standard errors come from its first
  stage. A finite population correction or a calibration is not used in them, with a warning.}
\item{within_groups}{\code{TRUE} gives each cluster its own intercept, so that the slope is that
  within a person. It is for the linear model. Fitted values then have each person's own intercept,
  and predictions the average one.}
\item{correction}{\code{"none"} fits the same model to the curves as measured. \code{"full"} takes all
  that was separated from the signal to be error. The default, \code{"auto"}, allows that from a
  single sample part of it may be signal.}
\item{offset}{For counts, the log of the exposure. A formula may have \code{offset()} instead.}
\item{method}{\code{"likelihood"}, the default, or \code{"completion"}, the estimator of the
  paper, which takes no missing values.}
\item{rank}{The number of components of the true curves: a whole number, \code{"auto"} (the
  default), \code{"subgrid"}, \code{"essential"}, or an \code{\link{fme_rank_rule}}. Fixing it puts
  the slope in their span.}
\item{bandwidth}{How far the error is correlated, as a fraction of the domain: 0 if it is not, or
  \code{"auto"}, the default.}
\item{slope_prior}{\code{"components"} puts the slope in the span of the signal's components, as the
  paper does; \code{"smooth"} takes it to be any smooth function. The default, \code{"auto"}, weighs
  the two by the data.}
\item{seed}{A whole number for all random draws. The default is fixed, and \code{set.seed} has no
  effect.}
\item{grid, domain, periodic}{Where the curves were measured, the interval that integrals run
  over, and whether its end joins its start. By default they are read from the curves. They hold for
  every curve; \code{\link{fme_curves}} gives one curve its own.}
\item{response_grid, response_domain, response_periodic}{The same for a curve response.}
}
\value{
A list of class \code{fme_lm}, with
\item{coefficients, intercept, covariate_effects}{See \code{\link{coef.fme_lm}}.}
\item{fitted.values, residuals}{On the scale of the response; \code{NA} where there is none. For a
  Cox model, relative risks and martingale residuals.}
\item{r2, d2, concordance}{In the sample: R-squared, pooled over the grid of a curve response; for
  counts the share of deviance explained; for survival times Harrell's C.}
\item{kind, method, rank, bandwidth}{The model, and what was chosen. \code{method} is
  \code{"replicates"} or \code{"sparse"} for such data.}
\item{classes}{The two values of a binary response.}
\item{separation}{A list of the numbers that \code{\link{fme_separate}} gives, from \code{method}
  to \code{replicates}.}
\item{grid, domain, periodic, response_grid, response_domain}{As they were understood.}
\item{quadrature}{Weights: \code{sum(quadrature * f)} integrates \code{f} over the domain.}
\item{diagnostics}{A data frame of all that the fit has to say: a stable \code{code}, the
  \code{level} (warning or note), the \code{message}, and its \code{numbers}.}
\item{warnings, call, format_version}{The warnings of the fit, its call, and the version of this
  layout.}
With several curves, what describes a curve is a list by their names; with \code{W * sex}, the slope
and the separation are lists by level. Other elements are internal.
}
\seealso{
\code{\link{fme_contrast}}, \code{\link{fme_save}}, \code{\link{fme_applicability}},
\code{\link{summary.fme_lm}}, \code{\link{predict.fme_lm}}, \code{\link{confint.fme_lm}},
\code{\link{anova.fme_lm}}, \code{\link{tidy.fme_lm}}, \code{\link{plot.fme_lm}},
\code{\link{fme_test}}, \code{\link{fme_fd}}, \code{\link{fme_bootstrap}}
}
\examples{
gait <- fme_gait()
fit <- fme_lm(knee[, "0.625"] ~ hip, gait, periodic = TRUE)
summary(fit)
}
