# Show that 95% of lasers last 2,500 hours, however much they differ. From this folder:
#
#   adt demonstrate demonstrate-units.yml --report lasers-report
title: Pump laser, qualification

requirement: {reliability: 0.95, life: 2500, good_reliability: 0.999}

model:
  process: gamma
  life: 5000
  scatter: 0.08           # along one unit's path
  rate_sd: 0.2            # among the units' rates, on the log scale

threshold: 10             # rise in operating current, in per cent
time_unit: hours

scatter_from: units       # the default, since the model has a random rate
