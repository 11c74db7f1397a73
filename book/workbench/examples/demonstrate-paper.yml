# The procedure of Zhang et al. (2017), for comparison. It prints its computed consumer's risk, which
# can be far above the one asked for. The values are close to those of the paper's magnet rings.
#
#   adt demonstrate demonstrate-paper.yml
title: Magnet ring, by the paper's procedure
procedure: paper

requirement: {reliability: 0.98, life: 8760}

model:                    # the procedure needs this process and this variance power
  process: gamma
  variance_power: 1
  time_power: 0.61
  intercept: -5.1         # raw parameters: the log of the rate in use,
  slope: 0.577            # the rise in that log at stress.highest,
  precision: 3.53         # and the gamma distribution's rate, the paper's beta
threshold: 3
time_unit: hours
stress: {unit: K, use: 293, highest: 671}

costs: {unit: 30, reading: 5, time: 2.083, stress: 12900}
search: {interval: 120, max_units: 15}
paper:
  allowance: 0.05         # the error allowed for in an estimate of beta
  aim: fewer units        # or shorter test
