"""Outside solvers: how they are started, and how their answers are read and checked."""
