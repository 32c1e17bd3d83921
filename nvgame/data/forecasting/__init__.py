"""From past sales to the distribution of demand in one period."""
