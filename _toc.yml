format: jb-book
root: book/index
parts:
  - caption: Primer
    chapters:
      - file: book/primer/wear
      - file: book/primer/processes
      - file: book/primer/acceleration
      - file: book/primer/matrices
      - file: book/primer/likelihood
      - file: book/primer/information
      - file: book/primer/criteria
      - file: book/primer/bayes
  - caption: The papers
    chapters:
      - file: book/hu2015/index
        sections:
          - file: book/hu2015/information
          - file: book/hu2015/life
          - file: book/hu2015/plans
          - file: book/hu2015/lamps
          - file: book/hu2015/simulation
          - file: book/hu2015/audit
          - file: book/hu2015/exercises
      - file: book/yan2023/index
        sections:
          - file: book/yan2023/family
          - file: book/yan2023/saddlepoint
          - file: book/yan2023/exact
          - file: book/yan2023/checks
          - file: book/yan2023/weights
          - file: book/yan2023/variance
          - file: book/yan2023/plans
          - file: book/yan2023/fits
          - file: book/yan2023/chip-plans
          - file: book/yan2023/simulation
          - file: book/yan2023/audit
          - file: book/yan2023/exercises
      - file: book/he2018/index
        sections:
          - file: book/he2018/leds
          - file: book/he2018/information
          - file: book/he2018/budget
          - file: book/he2018/exercises
          - file: book/he2018/models
          - file: book/he2018/plans
          - file: book/he2018/sensitivity
          - file: book/he2018/simulation
          - file: book/he2018/audit
      - file: book/li2017/index
        sections:
          - file: book/li2017/posterior
          - file: book/li2017/plans
          - file: book/li2017/claim
          - file: book/li2017/estimates
          - file: book/li2017/stages
          - file: book/li2017/simulation
          - file: book/li2017/audit
          - file: book/li2017/exercises
      - file: book/zhang2017/index
        sections:
          - file: book/zhang2017/target
          - file: book/zhang2017/rules
          - file: book/zhang2017/costs
          - file: book/zhang2017/risk
          - file: book/zhang2017/exact
          - file: book/zhang2017/plans
          - file: book/zhang2017/simulation
          - file: book/zhang2017/tables
          - file: book/zhang2017/sizes
          - file: book/zhang2017/audit
          - file: book/zhang2017/exercises
      - file: book/together/compare
      - file: book/together/explorer
  - caption: The workbench
    chapters:
      - file: book/workbench/fit
      - file: book/workbench/plan
      - file: book/workbench/demonstrate
      - file: book/workbench/scatter
  - caption: The audit
    chapters:
      - file: book/audit/index
      - file: book/audit/ledger
      - file: book/reference/audit-rules
  - caption: For teachers
    chapters:
      - file: book/teaching/index
      - file: book/teaching/assignment
  - caption: Reference
    chapters:
      - file: book/reference/api
      - file: book/reference/command-line
      - file: book/reference/sweeps
      - file: book/reference/data-files
      - file: book/reference/fitting
      - file: book/reference/general-model
      - file: book/reference/general-plans
      - file: book/reference/specs
      - file: book/reference/demonstration-spec
      - file: book/reference/model
      - file: book/reference/budget-search
      - file: book/reference/bayesian
      - file: book/reference/demonstration
      - file: book/reference/calibration
      - file: book/reference/speed
      - file: book/reference/data-sources
      - file: book/reference/core
      - file: book/reference/writing-notebooks
      - file: book/reference/adding-a-paper
      - file: book/reference/glossary
      - file: book/reference/bibliography
