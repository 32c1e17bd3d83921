"""What a game is: firms, terms, payoffs, moves and outcomes. Nothing here searches."""
