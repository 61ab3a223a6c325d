"""The judge that stands between rows and every verdict, and the statistics that it uses."""
