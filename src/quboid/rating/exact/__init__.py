"""The optimisers that prove their answers: the search, the brute force and the count.

A cut is an index into the book's distinct scores: cut `c` has the `c` safest scores before it.
"""
