"""The run folder, and the one driver that takes either method's list of stages."""
