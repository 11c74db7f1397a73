# The next test of the springs, planned from the fit to the last one. From this folder:
#
#   adt fit springs.csv --threshold 15 --use-stress 40 --json > springs-fit.json
#   adt plan plan.yml --report plan-report
format_version: 1
title: Connector springs, second supplier

fit: springs-fit.json     # gives the model, the threshold, the use stress and the units

stress:
  unit: C                 # optional with a fit; it is checked against the fit's
  levels: [55, 70, 85, 100]

test:
  kind: constant          # each unit stays at one stress; or step
  units: 24
  inspections: 12
  interval: 168           # hours, as in the fit
  floors: [0, 0, 3, 0]    # at least 3 units at 85 C, to check the relationship

criterion: quantile       # or mttf, D, A, bayesian-D, or a list for the worst case
quantiles: [0.1]          # the time by which 10% have failed

current_plan:             # optional: what you would run otherwise
  stresses: [70, 85, 100]
  units: [8, 8, 8]
  inspections: 12
