"""Turns request bodies into checked values. All but `body` runs in the helper processes."""
