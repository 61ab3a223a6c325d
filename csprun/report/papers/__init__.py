"""Tables in the layouts of the five papers, and in their words. The figures are those of the ordinary tables."""
