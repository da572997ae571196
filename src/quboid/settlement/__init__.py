"""Settling the most value among invoices between parties, with no cash advanced."""
