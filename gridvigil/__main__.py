from gridvigil.cli.main import main

main()
