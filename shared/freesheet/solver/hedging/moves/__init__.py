"""The moves of hedging. Each edits the draft, or returns False if it finds nothing that is worth pricing.

A move reads the current plan, whose positions stay put while the draft's shift. It need not keep any rule:
`settle` sets the quantities afterwards and says whether the result is a plan.
"""
