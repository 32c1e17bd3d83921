"""A scenario played by a room of people: seats, pairs, clocks and the log of moves. No HTTP."""
