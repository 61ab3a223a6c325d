"""What every search stands on: memory, the trail, domains, events, and propagation to a fixpoint."""
