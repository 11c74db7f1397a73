format: jb-book
root: book/index
parts:
  - caption: The papers
    chapters:
      - file: book/hu2015/index
        sections:
          - file: book/hu2015/plans
          - file: book/hu2015/simulation
          - file: book/hu2015/audit
          - file: book/hu2015/exercises
  - caption: Reference
    chapters:
      - file: book/reference/audit-rules
      - file: book/reference/command-line
      - file: book/reference/bibliography
