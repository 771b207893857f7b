from ._page import write_report as write_report
from ._posterior import plot_priors as plot_priors
from ._posterior import plot_traces as plot_traces
from ._strength import plot_size_effect as plot_size_effect
from ._strength import plot_strength_distributions as plot_strength_distributions
