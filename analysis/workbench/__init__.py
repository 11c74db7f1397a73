"""From a user's spec to a reviewed test plan or demonstration."""
