"""The study behind misspecification.md. All its games are made up."""
