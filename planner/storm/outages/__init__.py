"""Who is without power, for how long, and what is owed for it."""
