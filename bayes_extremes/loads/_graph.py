"""The load model's PyMC graph: tail, rate, extremal index and, for events, arrivals."""

from collections.abc import Mapping

import pymc as pm

from bayes_extremes.inference.internal import Parameter
from bayes_extremes.loads._data import LoadData
from bayes_extremes.loads.arrivals.graph import add_arrivals
from bayes_extremes.loads.tail.graph import add_history, add_rates, add_tail


def add_variables(data: LoadData, parameters: Mapping[str, Parameter], graph: pm.Model) -> None:
    """Add each part to a graph that holds the inputs.

    The parts share no parameter, except that a trend in the rate depends on the tail's scale.
    """
    add_tail(data.tail, parameters, graph)
    if data.tail.threshold is not None:
        add_rates(data.tail, parameters, graph)
    if data.record.history is not None:
        add_history(data.tail, graph)
    if data.arrivals is not None:
        add_arrivals(parameters, graph)
