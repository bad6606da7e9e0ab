"""The methods as lists of stages, and what runs them: folder, progress and workers."""
