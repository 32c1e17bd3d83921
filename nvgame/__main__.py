from nvgame.cli import main

main()
