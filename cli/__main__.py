from rfbench.cli.main import main

main()
