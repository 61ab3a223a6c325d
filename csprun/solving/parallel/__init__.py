"""One run on several cores. The run's own process is a *hub*, and each worker is forked from it.

Time passes in *rounds* of work. After each, every worker sends a report, and receives what the others reported a few
rounds earlier. So it seldom waits, and what it hears does not depend on how fast they are.
"""
