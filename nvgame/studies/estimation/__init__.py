"""The parts of `estimate`: the choices, their likelihoods, and the search for the maximum."""
