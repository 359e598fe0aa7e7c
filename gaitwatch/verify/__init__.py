"""Proves a site on its own cameras: `accept`, `compare` and `export`.

`material` is what a user has named. `footage` finds its recordings and `replaying` judges them, or `journals`
reads what a site said. Either gives a `Run` of `walks`.
`notes` reads a table of who walked when, and `joining` finds their walks in a run.
"""
