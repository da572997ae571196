"""Cutting scored borrowers into the best rating scale that the rules allow."""
