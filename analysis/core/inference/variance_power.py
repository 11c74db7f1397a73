"""The variance power q, estimated along with the other parameters.

A fit hands back a plain `Model`, which holds q at its estimate, so that plans and priors take it.
"""

from dataclasses import fields
from functools import cached_property

from analysis.core.model.process import Model


class _Freed(Model):
    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return (*super().parameter_names, "variance_power")


def with_variance_power(model: Model, estimated: bool) -> Model:
    """The same model, with q held or else `estimated`: the last of its `parameter_names`."""
    if estimated == isinstance(model, _Freed):
        return model
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    values["variance_power"] = model.rate_power
    return _Freed(**values) if estimated else Model(**values)
