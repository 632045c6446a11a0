"""Property tables: sampling a fluid, fitting piecewise polynomials, and looking them up on symbols.

They are made on first use and kept in the cache.
"""
