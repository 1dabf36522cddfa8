"""Chooses quantities, trips and vans together, by taking stations out and planning them anew."""
