# How many units does it take? The inspections are fixed, and the stresses are open.
#
#   adt plan plan-target.yml
title: Film capacitors, units for a life within 50%

model:
  process: wiener
  life: 40000             # when a typical unit reaches the threshold in use
  activation_energy: 0.55
  time_power: 0.7
  scatter: 0.02           # along one unit's path
  variance_power: 2       # which grows with its rate
  rate_sd: 0.1            # units differ in rate by about 10%
  error_sd: 0.02          # the bridge's repeatability, in the unit of the readings

start: 100                # capacitance, in per cent of a new unit's
threshold: 90
time_unit: hours

stress:
  unit: C
  use: 50
  range: [65, 115]        # any temperature between these; or give levels

test:
  times: [24, 48, 168, 500, 1000]

ovens: {count: 3, holds: 20}

target_factor: 1.5        # the 10% life to within this factor, at 95%
