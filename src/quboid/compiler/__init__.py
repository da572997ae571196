"""From a model to a QUBO, and the way back. `driver.py` lists the passes, and each pass has a file."""
