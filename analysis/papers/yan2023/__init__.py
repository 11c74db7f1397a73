"""Yan, Xu, Bigaud and Cao (2023): step-stress plans for the Tweedie family of processes."""
