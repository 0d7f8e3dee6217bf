"""The model, the methods and the live planner. The public names are in planner.api."""
