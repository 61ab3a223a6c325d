"""Tree search: one loop, with a brancher that decides and a resolver that goes back."""
