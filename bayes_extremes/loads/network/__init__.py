"""Sites pooled: one hierarchical model over the records of a network.

This is not public: any release may change it. `bayes_extremes.loads` has the public names.
"""
