"""A scenario's equilibria: rational firms play its protocol, without Mesa."""
