import sys

from balcross._cli import main

if __name__ == "__main__":
    sys.exit(main())
