"""The plots, drawn by matplotlib. `figures` lays them out, and each other module paints one kind."""
