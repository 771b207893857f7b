"""What `report` offers the command. A batch's workers import it without Matplotlib.

This is not public: any release may change it.
"""

from bayes_extremes.inference.internal import Answer
from bayes_extremes.report._comparison import Comparison, Outcome

__all__ = ["Comparison", "Outcome", "render"]


def render(answer: Answer) -> str:
    """The text of an answer's ``report.html``."""
    from bayes_extremes.report import _page

    return _page.render(answer)
