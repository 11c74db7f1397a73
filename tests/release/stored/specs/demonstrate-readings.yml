# The test that demonstrate.yml found, two weeks in: pass, fail or continue?
#
#   adt demonstrate demonstrate-readings.yml
title: Door seal, qualification at two weeks

# These must stay as they were when the test was planned.
requirement: {reliability: 0.98, life: 43800, good_reliability: 0.999}
model:
  process: gamma
  life: 90000
  time_power: 0.6
  variance_power: 1
  activation_energy_of_life: 0.55
  scatter: 0.12
threshold: 25
time_unit: hours
stress: {unit: C, use: 30}
margin: 0.03

test:                     # the size that was settled, in place of a search
  units: 27
  stress: 90
  duration: 504
  inspections: 3          # evenly spaced; with more than one, the test can stop early

readings: seals.csv       # any file that adt fit reads
