"""How a retailer answers offers."""
