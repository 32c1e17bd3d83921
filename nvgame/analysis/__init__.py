"""How a deal is judged: the Pareto gap and frontier, warnings and numerical error."""
