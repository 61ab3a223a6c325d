"""What is enforced at the root and after each decision."""
