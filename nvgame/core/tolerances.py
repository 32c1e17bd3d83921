"""The tolerances that many files share. Each is a share of the size of what it compares."""

TINY = 1e-200
"""Stands for zero in a divisor. Any amount of money divided by it is still finite."""

NOISE = 1e-13
"""The rounding error in one profit, moment or score."""

TIE = 1e-12
"""Orders whose scores are this close are tied, and sums of probabilities are equal."""

OFFER_TIE = 1e-10
"""Offers whose scores are this close are tied. Each rests on an order, with an error of its own."""

MET = 1e-8
"""A reservation, bound or range that is missed by less is met. Searches stay well inside it."""

SEARCHED = 1e-7
"""The error in a result of one search inside another. Smaller differences settle nothing."""

CLEAR = 1e-6
"""A larger difference is no error of any search."""

GENTLE = 1e-3
"""Below this risk aversion times the spread, a series beats the logarithm's rounding error."""
