"""How a game is solved, with one algorithm to a file."""
