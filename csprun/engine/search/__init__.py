"""Tree search: one loop, with its assumptions, a brancher that decides and a resolver that goes back."""
