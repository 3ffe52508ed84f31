"""`python -m circledetect` is the `circledetect` command."""

from circledetect.cli import main

if __name__ == "__main__":
    main()
