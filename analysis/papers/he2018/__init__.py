"""He, Yue and He (2018): the best step-stress test within a budget, when noise grows with drift."""
