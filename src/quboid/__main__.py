from quboid.cli.app import main

main()
