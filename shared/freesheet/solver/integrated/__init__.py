"""Inventory routing by ruin and recreate: chooses quantities, trips and vans together."""
