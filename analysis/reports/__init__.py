"""How results are shown: as numbers, terminal text, HTML and plain data. No science is here."""
