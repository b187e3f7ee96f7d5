"""Monte Carlo in continuous time, from leg coordinates and with its own code for the rules."""
