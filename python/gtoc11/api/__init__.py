"""What the public names are made of. Import them from `gtoc11` itself."""
