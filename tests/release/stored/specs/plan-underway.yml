# A test under way. The springs have been read ten times; where should six spare ones go?
#
#   adt plan plan-underway.yml
title: Connector springs, extended

fit: springs-fit.json
readings: springs.csv     # so far; their information counts, and the units keep their age

stress:
  levels: [55, 65, 85, 100]

test:                     # sizes are for the whole test, with what has been done
  kind: constant
  units: 24               # 18 on test, which stay where they are, and 6 new
  inspections: 20         # 10 made, and 10 to come
  interval: 168

criterion: bayesian-D     # D, averaged over what the fit says the parameters might be
