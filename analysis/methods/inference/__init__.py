"""More that a fit can give: the bootstrap, the Tweedie power and remaining life."""
