"""The rating scale as a QUBO. Every sample is decoded and checked, since neither form is trusted to keep the rules."""
