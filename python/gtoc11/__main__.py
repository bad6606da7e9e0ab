"""`python -m gtoc11`."""

from gtoc11.cli import main

if __name__ == "__main__":
    main()
