"""What the JCSS Probabilistic Model Code expects of ready-mixed concrete, before any test."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Grade:
    """Mean and sd of the log of strength in MPa, and the number of tests that each is worth."""

    mean: float
    sd: float
    tests_of_mean: float = 3.0
    tests_of_sd: float = 10.0

    def __str__(self) -> str:
        return (
            f"log strength in MPa has mean {self.mean:g} and sd {self.sd:g}, worth "
            f"{self.tests_of_mean:g} and {self.tests_of_sd:g} tests"
        )


GRADES = {
    "C15": Grade(3.40, 0.14),
    "C25": Grade(3.65, 0.12),
    "C35": Grade(3.85, 0.09),
    "C45": Grade(3.98, 0.07),
}
