"""What the people in a room are told: instructions, the results of the class, and debriefs."""
