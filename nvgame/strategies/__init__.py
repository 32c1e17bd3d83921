"""How a firm decides, apart from what it wants."""
