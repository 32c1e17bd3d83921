"""The routes of a room, for its players, its host and the projector."""
