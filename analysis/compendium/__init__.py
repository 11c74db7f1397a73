"""The book as a product: its pages, notebooks, reruns, audit and site."""
