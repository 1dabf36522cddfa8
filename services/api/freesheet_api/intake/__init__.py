"""Turns request bodies into checked values. All but `body` runs in the process pool."""
