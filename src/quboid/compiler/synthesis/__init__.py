"""Quadratic penalties with the fewest slack bits, found from a truth table (De Santis, Tirone, Marmi, Giovannetti).

A table has an entry for each setting of the bits: FORBIDDEN, ALLOWED, or FREE where another penalty already decides.
A penalty is given by its values, with a row for each setting of its slack bits.
"""
