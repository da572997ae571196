"""The classic problems, each a short function that builds a model and reads its solution."""
