"""Zhang, Ma and Zhao (2017): demonstrating reliability with few units at a hardened stress."""
