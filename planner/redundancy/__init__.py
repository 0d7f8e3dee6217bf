"""What a network can lose and still supply: paths, cuts, importance and maintenance."""
