"""Users' files: sales histories and tables of past seasons."""
