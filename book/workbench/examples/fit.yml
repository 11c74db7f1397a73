# The settings of a fit, kept in a file. From this folder:
#
#   adt rerun workbench/fit -f fit.yml --out springs-report
#
# `adt fit` takes the same settings as options, and prints the results as well:
#
#   adt fit springs.csv --threshold 15 --use-stress 40 --quantile 0.01 --quantile 0.1

file: springs.csv       # CSV, TSV or xlsx; a row for each reading, or a column for each unit
threshold: 15           # the value at which a unit fails, on the readings' own scale
use_stress: 40          # the stress to predict at, in the file's unit (here °C)
quantiles: [0.01, 0.1]  # the times by which 1% and 10% have failed

# The rest are the defaults.
process: auto           # or wiener, gamma, ig, tweedie; auto takes the least AIC
time_scale: auto        # or linear, power
confidence: 0.95
intervals: corrected    # or delta; or bootstrap, which uses `replicates` and `seed`

# For other files:
# start: 100            # the value at time 0, if it was not read; or first, for each unit's first reading
# transform: log        # for a value that decays exponentially, such as light output
# stress_unit: C        # if the temperature's header does not say
# stress_law: power     # for a voltage, a current or a load
