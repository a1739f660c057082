"""Bias, MSE, coverage and length as integrals over the pivot, in closed form or by quadrature."""
