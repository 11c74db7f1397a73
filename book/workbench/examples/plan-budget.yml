# A first test, with no data yet: guesses in place of a fit, and money in place of a size.
#
#   adt plan plan-budget.yml
title: LED module, step stress within a budget

model:
  process: wiener         # readings may bounce back; gamma or ig if they cannot
  life: 60000             # when the mean reading reaches the threshold in use; or rate
  activation_energy: 0.45 # in eV; or acceleration_factor, with stress.highest
  scatter: 0.08           # by then, its standard deviation is 8% of its mean
  # time_power: 0.5       # if degradation slows with age; leave it out if steady

start: 100                # light output of a new module, in per cent
threshold: 70             # it has failed at 70
transform: log            # output decays exponentially
time_unit: hours

stress:
  unit: C                 # C, K or F; for another stress, give its unit, and
                          # name its acceleration relationship with the key `law`
  use: 45
  levels: [65, 85, 105]   # the steps, in the order that they are run

test:
  kind: step
  floors: 2               # at least two inspections at each level

costs: {unit: 120, reading: 4, time: 1.5}
budget:                   # chooses the units, the interval and the inspections
  total: 9000
  time_step: 24           # inspect after a whole number of days
  max_units: 30           # what the oven holds
  max_duration: 4000

criterion: [quantile, mttf]   # the plan whose worse efficiency is highest

doubt:                    # the uncertainty: each guess is right within this factor
  rate: 3
  acceleration: 2
  scatter: 1.5
