"""The portfolio with the highest expected return under a volatility cap."""
