"""The results file: one CSV row a run. It is all that campaigns and reports share."""
