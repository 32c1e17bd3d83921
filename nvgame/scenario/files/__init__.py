"""Reading users' files as people save them. What could be misread is refused, with the mend."""
