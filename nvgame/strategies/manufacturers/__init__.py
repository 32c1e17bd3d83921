"""How a manufacturer makes offers."""
