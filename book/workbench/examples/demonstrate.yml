# Show that 98% of seals last five years, with both risks held. From this folder:
#
#   adt demonstrate demonstrate.yml --report seals-report
format_version: 1
title: Door seal, qualification

requirement:
  reliability: 0.98
  life: 43800             # five years
  consumer_risk: 0.1      # the most chance of passing a seal that only just meets it
  producer_risk: 0.1      # the most chance of failing a good one,
  good_reliability: 0.999 # which has this reliability

model:                    # or `fit: FILE.json`, from adt fit --json
  process: gamma
  life: 90000             # when the mean degradation reaches the threshold in use
  time_power: 0.6
  variance_power: 1       # heat only speeds up the time scale
  activation_energy_of_life: 0.55   # in eV
  scatter: 0.12           # by then, its standard deviation is 12% of its mean

threshold: 25             # compression set, in per cent, from 0
time_unit: hours

stress:
  unit: C
  use: 30
  levels: [70, 80, 90]    # the ovens on offer

margin: 0.03              # hold the consumer's risk if units on test degrade 3% slower

costs: {unit: 40, reading: 5, time: 1}   # with none, the test has the fewest units

search:
  interval: 168           # the test lasts a whole number of weeks
  max_duration: 1344
  max_units: 60
  early_stopping: true    # read every week, and stop as soon as the answer is clear
