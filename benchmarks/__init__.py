"""How fast the package is, beside its peers. Run with `make bench`."""
