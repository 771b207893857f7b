"""The Beta-updated CDF as a fitted model: the loads' own distribution, with no assumed tail.

This is not public: `loads` offers its model, fit and answer.
"""
