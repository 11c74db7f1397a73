"""`python -m analysis` is `adt`."""

from analysis.cli import main

if __name__ == "__main__":
    main()
