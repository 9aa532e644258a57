"""Moves the events of indices from before this package into enriched copies.

``months`` finds the old indices, ``copying`` fills and verifies a copy, ``switch`` puts
it in the old index's place or undoes that, and ``run`` does them in turn.
``recovery`` puts restored months in order. ``workers`` is the way in, and shares the
months out if the site allows it.
"""
