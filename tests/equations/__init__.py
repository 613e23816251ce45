"""Every field of every fit that has no R original, worked out again from its model's equations.

The formulas are dense and plain, and use nothing of the package but its public results.
"""
