"""What `report` offers the command. A batch's workers import it without Matplotlib.

This is not public: any release may change it.
"""

from collections.abc import Sequence

from bayes_extremes.inference.internal import Answer
from bayes_extremes.report._comparison import Comparison, Outcome

__all__ = ["Comparison", "Outcome", "demo_page", "render"]


def demo_page(examples: Sequence[tuple[str, str, Answer]]) -> str:
    """The text of the demo's ``index.html``, from each folder's name, question and answer."""
    from bayes_extremes.report import _page

    return _page.fill("demo.html", title="The examples of bayes-extremes", examples=examples)


def render(answer: Answer) -> str:
    """The text of an answer's ``report.html``."""
    from bayes_extremes.report import _page

    return _page.render(answer)
