"""Roots, peaks, quadrature and batches, over whole arrays. Nothing here knows of lifetimes."""
