"""The live page, on which a scenario is changed and its results follow."""
