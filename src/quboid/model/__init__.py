"""What is to be solved, and what comes back."""
